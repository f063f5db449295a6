"""The Python recipes of the manual, run as a reader would."""
import os
import re
import subprocess
import sys

from program import SOURCE, TERRACE, environment

PAGE = (SOURCE / "docs/own-analysis.md").read_text(encoding="utf-8")


def run_recipe(title, directory, *arguments):
    """What the first script below that heading prints."""
    code = re.search(rf"(?s)## {re.escape(title)}.*?```python\n(.*?)```", PAGE)[1]
    env = environment(PATH=f"{os.path.dirname(TERRACE)}:{os.environ['PATH']}")
    return subprocess.check_output([sys.executable, "-c", code, *arguments], cwd=directory, env=env, text=True)
