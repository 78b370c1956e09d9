#!/usr/bin/env python3
"""Writes LICENSE-THIRD-PARTY, the notices of everything that is built into the binary.

    .ci/notices.py            write the file, after a change to the dependencies
    .ci/notices.py --check    fail if the file is out of date

The crates come from cargo, and each notice is the crate's own file, word for word. An MIT crate that
ships none gets the standard text, in its authors' names.
"""

import json
import re
import subprocess
import sys
import textwrap
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OUTPUT = ROOT / "LICENSE-THIRD-PARTY"
TARGETS = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "aarch64-apple-darwin"]
WIDTH = 80

# A crate under any other licence stops the script, so that somebody reads its terms.
KNOWN = {"0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "LLVM-exception", "MIT"}
KNOWN |= {"MPL-2.0", "Unicode-3.0", "Unlicense", "Zlib"}

NOTICE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
# The files of the licences that a crate offers in place of Apache 2.0, and of that one itself.
ALTERNATIVE_FILE = re.compile(r"apache|mit|zlib|boost|bsd", re.IGNORECASE)
APACHE_TEXT = "TERMS AND CONDITIONS FOR USE, REPRODUCTION, AND DISTRIBUTION"

PREAMBLE = """\
apolune is under the MIT or the Apache 2.0 licence, as you choose. Its binary
also holds the work of others, whose notices follow.

- The figures' font is DejaVu Sans, which derives from Bitstream Vera and Arev.
- apolune uses routines and computations derived, by the crate sofars, from
  software provided by the IAU's SOFA Board under its licence. apolune does not
  itself constitute software provided by or endorsed by SOFA. It calls those
  routines unchanged, for the orientation of the Earth.
- The crates under the Mozilla Public License 2.0 are used unchanged. Their
  source is in the crates of those names and versions, and at the addresses
  given with that licence.
- The Sun, the Earth and the Moon are an excerpt of JPL's ephemeris DE440.
"""


@dataclass(frozen=True, order=True)
class Crate:
    name: str
    version: str
    licence: str
    repository: str
    authors: str
    folder: Path

    def __str__(self) -> str:
        return f"{self.name} {self.version}"

    def licences(self) -> set[str]:
        return set(re.findall(r"[\w.-]+", self.licence)) - {"AND", "OR", "WITH"}

    def notices(self) -> list[str]:
        """The texts of the crate's own notices, less those that choosing Apache 2.0 makes needless."""
        paths = sorted(path for path in self.folder.iterdir() if NOTICE_FILE.match(path.name))
        texts = {path.name: read(path) for path in paths if path.is_file()}
        # A file of one line is a link that packaging has broken, or only names the licence.
        texts = {name: text for name, text in texts.items() if "\n" in text}
        if "Apache-2.0" in self.licences():
            others = (text for name, text in texts.items() if not ALTERNATIVE_FILE.search(name))
            return [text for text in others if APACHE_TEXT not in text]
        if not texts and self.licence == "MIT":
            terms = read(ROOT / "LICENSE-MIT")
            return [f"Copyright (c) {self.authors}\n\n{terms[terms.index('Permission is') :]}"]
        return list(texts.values())


def read(path: Path) -> str:
    lines = path.read_text(encoding="utf-8").splitlines()
    return "\n".join(line.rstrip() for line in lines).strip("\n")


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates() -> list[Crate]:
    """The crates in the binary on any target. Macros and build scripts leave no code of theirs in it."""
    targets = [word for target in TARGETS for word in ("--target", target)]
    tree = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", *targets)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    platforms = [word for target in TARGETS for word in ("--filter-platform", target)]
    packages = json.loads(cargo("metadata", "--format-version", "1", *platforms))["packages"]
    return sorted(
        Crate(
            name=it["name"],
            version=it["version"],
            licence=it["license"],
            repository=it["repository"],
            authors=", ".join(it["authors"]),
            folder=Path(it["manifest_path"]).parent,
        )
        for it in packages
        if it["source"] and (it["name"], f"v{it['version']}") in linked
    )


def section(heading: str, text: str) -> str:
    rule = "=" * WIDTH
    lines = [textwrap.fill(line, WIDTH, break_on_hyphens=False) for line in heading.splitlines()]
    return "\n".join([rule, *lines, rule, "", text, ""])


def names(crates: list[Crate]) -> str:
    return ", ".join(map(str, crates))


def notices(crates: list[Crate]) -> str:
    # Crates that have the same notice share a section, however its lines are broken.
    holders: dict[str, list[Crate]] = defaultdict(list)
    texts: dict[str, str] = {}
    mozilla = [crate for crate in crates if "MPL-2.0" in crate.licences()]
    apache = [crate for crate in crates if "Apache-2.0" in crate.licences()]
    for crate in crates:
        if not crate.licences() <= KNOWN:
            sys.exit(f"{crate} is under {crate.licence}; read its terms, and add it to KNOWN")
        if crate in mozilla:
            continue
        if not crate.notices() and crate not in apache:
            sys.exit(f"{crate} is under {crate.licence}, but has no licence file")
        for text in crate.notices():
            words = " ".join(text.split())
            holders[words].append(crate)
            texts.setdefault(words, text)

    dejavu = next(crate for crate in crates if crate.name == "dejavu")
    sources = "\n".join(f"{crate}: {crate.repository}" for crate in mozilla)
    mozilla_text = next(text for crate in mozilla for text in crate.notices())
    sections = [
        PREAMBLE,
        section("The font DejaVu Sans", read(next(dejavu.folder.glob("assets/*/LICENSE")))),
        section(f"Under the Mozilla Public License 2.0\n{sources}", mozilla_text),
        section(
            f"Under the Apache License 2.0\nRust's standard library, {names(apache)}",
            read(ROOT / "LICENSE-APACHE"),
        ),
        *(section(names(holders[words]), text) for words, text in texts.items()),
    ]
    return "\n".join(sections)


def main() -> None:
    text = notices(linked_crates())
    if "--check" not in sys.argv[1:]:
        OUTPUT.write_text(text, encoding="utf-8")
    elif OUTPUT.read_text(encoding="utf-8") != text:
        sys.exit(f"{OUTPUT.name} is out of date; run .ci/notices.py")


if __name__ == "__main__":
    main()
