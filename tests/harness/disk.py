"""A disk that fails on demand, and that forgets in a power cut what was never synced.
tests/programs/faulty-disk.c is the other half."""

import mmap
import shutil

from . import BUILD

WRITE, SYNC = 0, 1
NONE, FAIL, FILL, CUT = range(4)
OPERATION, AT, FAULT, STRUCK = range(2, 6)


class Disk:
    def __init__(self, folder):
        self.root = folder.resolve() / "disk"
        self.shadow = folder.resolve() / "shadow"
        for path in (self.root, *(self.shadow / name for name in ("data", "folders", "pins"))):
            path.mkdir(parents=True)
        (self.shadow / "control").write_bytes(bytes(48))
        with open(self.shadow / "control", "r+b") as file:
            self.control = memoryview(mmap.mmap(file.fileno(), 0)).cast("q")
        self.env = {"LD_PRELOAD": str(BUILD / "tests" / "faulty-disk.so"),
                    "FAULTY_ROOT": str(self.root), "FAULTY_SHADOW": str(self.shadow)}

    def count(self, operation):
        return self.control[operation]

    def arm(self, fault, operation, number):
        """The fault strikes at that write or sync, counted from now."""
        self.control[OPERATION], self.control[FAULT] = operation, fault
        self.control[AT] = self.count(operation) + number

    def struck(self):
        return bool(self.control[STRUCK])

    def mend(self):
        self.control[FAULT] = NONE

    def lose_unsynced(self, keep_names):
        """Leaves what a power cut would. File systems differ: with `keep_names` every change to
        a folder has survived, and otherwise only those that were synced."""
        old = self.root.with_name("before")
        self.root.rename(old)
        self._restore(old.stat().st_ino, old if keep_names else None, self.root)

    def _entries(self, inode, live):
        if live:
            return [(path.is_dir(), path.stat().st_ino, path.name) for path in live.iterdir()
                    if not path.is_socket()]
        listing = self.shadow / "folders" / str(inode)
        lines = listing.read_text().splitlines() if listing.exists() else []
        entries = [line.split(" ", 2) for line in lines]
        return [(kind == "d", key, name) for kind, key, name in entries if name not in (".", "..")]

    def _restore(self, inode, live, folder):
        folder.mkdir()
        for is_folder, key, name in self._entries(inode, live):
            data = self.shadow / "data" / str(key)
            if is_folder:
                self._restore(key, live and live / name, folder / name)
            elif data.exists():
                shutil.copyfile(data, folder / name)
            else:
                (folder / name).touch()
