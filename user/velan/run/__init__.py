"""The main job: `velan run`."""
