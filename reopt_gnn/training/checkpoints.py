"""Lightning's checkpoints: written whole or not at all, and read without pickle or a GPU."""

from io import BytesIO
from pathlib import Path
from typing import Any

import torch
from pytorch_lightning.plugins.io import TorchCheckpointIO

from reopt_gnn.io.storage import write_atomically


class AtomicCheckpoints(TorchCheckpointIO):
    """Lightning's own goes by way of the system's folder for temporary files. From another disk,
    that is a copy over the last checkpoint.
    """

    def save_checkpoint(self, checkpoint: Any, path: Any, storage_options: Any = None) -> None:
        torch.save(checkpoint, content := BytesIO())
        write_atomically(path, content.getvalue())


def read_checkpoint(path: str | Path) -> dict[str, Any]:
    return torch.load(path, "cpu", weights_only=True)
