"""The build under test, installed into a folder."""

import os
import shlex
import shutil

from . import BUILD, run, sanitizer


class Installation:
    def __init__(self, root):
        run("meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--destdir", root,
            umask=0o022)
        self.root = root
        [self.command] = root.glob("**/bin/fanfold")
        self.prefix = self.command.parents[1]
        [library] = root.glob("**/libfanfold.so.1")
        for path in BUILD.glob("lib/libg*.so.0"):  # see tools/thread-glib
            shutil.copy(path, library.parent)

    def flags(self, package):
        """What a compiler needs to build on the pkg-config package."""
        [description] = self.root.glob(f"**/{package}.pc")
        flags = run("pkg-config", f"--define-variable=prefix={self.prefix}", "--cflags", "--libs",
                    package, env=os.environ | {"PKG_CONFIG_PATH": str(description.parent)}).stdout
        return shlex.split(flags) + ([f"-fsanitize={sanitizer()}"] if sanitizer() else [])
