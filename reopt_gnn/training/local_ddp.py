"""Data-parallel training on the devices of one machine."""

import weakref
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp

import torch.distributed
from pytorch_lightning.strategies import DDPStrategy


class LocalDDP(DDPStrategy):
    """Spawns a process for each device for the training alone, so the rest of a job runs once.

    The processes meet through a file. Torch's default would listen on every network interface.
    """

    def __init__(self) -> None:
        super().__init__(start_method="spawn")
        self.folder = mkdtemp(prefix="reopt-gnn-")
        weakref.finalize(self, rmtree, self.folder, ignore_errors=True)

    def setup_distributed(self) -> None:
        self.set_world_ranks()
        torch.distributed.init_process_group(
            self._get_process_group_backend(),
            Path(self.folder, "store").as_uri(),
            rank=self.global_rank,
            world_size=self.world_size,
        )
        super().setup_distributed()
