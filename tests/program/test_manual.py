"""The manual page, the completion and docs/settings.md keep up with the program."""
import re
import shutil
import subprocess
import unittest

from program import SOURCE, TERRACE, ProgramTest

KEYS = re.findall(r'\{"([\w.]+)", KEY_', (SOURCE / "src/settings/keys.c").read_text())


def completions(*words):
    """What bash offers for the last of these words."""
    script = """source "$1"; shift; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
                _terrace "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    line = ["bash", "-c", script, "bash", SOURCE / "src/cli/completion/terrace", TERRACE, *words]
    return set(subprocess.run(line, check=True, capture_output=True, text=True).stdout.split())


class Manual(ProgramTest):
    def options_by_command(self):
        listed = self.terrace("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
        commands = [line.split()[0] for line in listed.splitlines()]
        found = {command: set(re.findall(r"(?m)^  (--[\w-]+)", self.terrace(command, "--help").stdout)) - {"--help"}
                 for command in commands}
        self.assertIn("--dry-run", found["run"])
        return found

    def test_the_manual_page_has_each_command_with_exactly_its_options(self):
        page = (SOURCE / "docs/terrace.1").read_text().replace("\\-", "-")
        sections = dict(re.findall(r"(?ms)^\.SS (\w+)\n(.*?)(?=^\.S[SH] )", page))
        for command, options in self.options_by_command().items():
            with self.subTest(command):
                self.assertEqual(set(re.findall(r"(?m)^\.TP\n\.B\w* (--[\w-]+)", sections[command])), options,
                                 "docs/terrace.1 differs from --help")

    @unittest.skipUnless(shutil.which("groff"), "groff is not installed")
    def test_the_manual_page_is_well_formed(self):
        done = subprocess.run(["groff", "-man", "-Tutf8", "-ww", "-z", SOURCE / "docs/terrace.1"], capture_output=True)
        self.assertEqual((done.returncode, done.stderr), (0, b""))

    def test_completion_offers_each_command_and_option(self):
        found = self.options_by_command()
        self.assertEqual(completions(""), {*found, "--help", "--version"})
        for command, options in found.items():
            with self.subTest(command):
                self.assertEqual(completions(command, "--"), options | {"--help"})

    def test_completion_offers_keys_and_their_words(self):
        self.assertEqual(completions("run", "--set", ""), {f"{key}=" for key in KEYS})
        self.assertEqual(completions("summary", "--format", "t"), {"table", "tsv"})
        refusal = self.terrace("run", self.settings(update="?"), status=2).stderr
        self.assertEqual(completions("run", "--set", "run.update", "=", ""), set(re.findall(r'"(\w+)"', refusal)))

    def test_the_docs_list_every_key(self):
        table = (SOURCE / "docs/settings.md").read_text().split("## Keys")[1].split("##")[0]
        self.assertIn("model.size", KEYS)
        self.assertEqual(re.findall(r"(?m)^\| `([\w.]+)` \|", table), KEYS)
