"""The manual holds together, and it, the manual page and the completion keep up with the program."""
import re
import shutil
import subprocess
import unittest

from program import SOURCE, TERRACE, ProgramTest

KEYS = re.findall(r'\{"([\w.]+)", KEY_', (SOURCE / "src/settings/keys.c").read_text())
README = SOURCE / "README.md"
PAGES = sorted((SOURCE / "docs").glob("*.md"))


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def links(text):
    return re.findall(r'(?:\]\(|<img src=")([^)"]+)', text)


def anchors(page):
    """As GitHub makes them from the headings."""
    titles = re.findall(r"(?m)^#+ (.*)", prose(page))
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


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

    def test_the_docs_list_every_verdict_by_falling_gravity(self):
        names = dict(re.findall(r'\[(VERDICT_\w+)\] =\s+\{"(\w+)"', (SOURCE / "src/stats/verdict.c").read_text()))
        rising = re.findall(r"(?m)^    (VERDICT_\w+),", (SOURCE / "src/stats/verdict.h").read_text())
        table = prose(SOURCE / "docs/verdicts.md").split("\n## ")[1]
        self.assertEqual(re.findall(r"(?m)^\| `(\w+)` \|", table), ["verdict", *(names[v] for v in reversed(rising))])


class Links(unittest.TestCase):
    def test_every_link_and_anchor_resolves(self):
        found = [(page, link) for page in (README, *PAGES) for link in links(prose(page)) if "://" not in link]
        self.assertIn((README, "docs/figures/binder.svg"), found)
        broken = []
        for page, link in found:
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.is_file() or anchor and anchors(target).count(anchor) != 1:
                broken.append(f"{page.name}: {link}")
        self.assertEqual(broken, [])

    def test_every_page_that_the_sources_name_exists(self):
        files = [*SOURCE.glob("src/**/*.[ch]"), *SOURCE.glob("config/**/*.cfg"), *SOURCE.glob("jobs/*.sbatch")]
        named = {name for file in files for name in re.findall(r"docs/([\w-]+\.md)", file.read_text(encoding="utf-8"))}
        named |= set(re.findall(r"[\w-]+\.md", (SOURCE / "docs/terrace.1").read_text().replace("\\-", "-")))
        self.assertIn("development.md", named)
        self.assertEqual(named - {page.name for page in PAGES}, set())

    def test_the_readme_lists_every_page_under_the_kind_that_its_title_gives(self):
        tables = dict(re.findall(r"(?m)^\| (how to|reference|method) \|.*\n((?:\|.*\n)+)", prose(README)))
        for page in PAGES:
            kinds = [kind for kind, table in tables.items() if f"docs/{page.name}" in links(table)]
            self.assertEqual(kinds, re.findall(r"\A# (how to|reference|method)", prose(page).lower()), page.name)
            self.assertTrue(kinds, page.name)
