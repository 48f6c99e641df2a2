"""The paper's experiment, and its tables beside ours. See docs/paper.md."""
