"""python instrument.py timed|counted NAME < KERNEL.s > INSTRUMENTED.s

Prepares the x86-64 assembly of a kernel for probe.c. Both forms list the kernel's name and the
range of its code. The counted one also adds up the arithmetic that it executes, so no count is
made by hand, and none can go stale.

A sum, difference, product, quotient or root counts 1 for each 8 bytes of its vector, and a fused
multiply-add counts 2. Comparisons, moves and integer work count nothing.
"""
from __future__ import annotations

import re
import sys
from typing import Iterable, Iterator

ARITHMETIC = re.compile(r"\s+v(?:(f(?:n?m(?:add|sub)|maddsub|msubadd)\d+)|add|sub|addsub|mul|div"
                        r"|sqrt)([ps])[ds]\s.*%([xyz])mm\d+[^,]*$")
ENDS_BLOCK = re.compile(r"\S+:|\s+(?:notrack\s+)?(?:j[a-z]+|call|ret)")
LANES = {"x": 2, "y": 4, "z": 8}

# It leaves the flags and the stack as they are.
ADD = """\tmovq %rax, .Lprobe_saved(%rip)
\tmovq .Lprobe_count(%rip), %rax
\tleaq {}(%rax), %rax
\tmovq %rax, .Lprobe_count(%rip)
\tmovq .Lprobe_saved(%rip), %rax
"""
# A kernel_entry of probe.c.
ENTRY = """\t.text
.Lprobe_end:
\t.section .rodata
.Lprobe_name: .asciz "{}"
\t.section kernel_entries, "aw"
\t.p2align 3
\t.quad .Lprobe_name, .Lprobe_begin, .Lprobe_end
.Lprobe_count: .quad 0
.Lprobe_saved: .quad 0
\t.quad 0
"""


def operations(line: str) -> int:
    found = ARITHMETIC.match(line.split("#")[0].rstrip())
    if not found:
        return 0
    fused, shape, register = found.groups()
    return (2 if fused else 1) * (LANES[register] if shape == "p" else 1)


def counted(lines: Iterable[str]) -> Iterator[str]:
    """Each run of instructions without a branch adds its total, after its first operation."""
    block: list[str] = []
    for line in [*lines, ".Lprobe_last:\n"]:
        if block or operations(line):
            block.append(line)
        else:
            yield line
        if block and ENDS_BLOCK.match(line):
            yield from (block[0], ADD.format(sum(map(operations, block))), *block[1:])
            block = []


def main() -> None:
    form, name = sys.argv[1:]
    sys.stdout.write("\t.text\n.Lprobe_begin:\n")
    sys.stdout.writelines(counted(sys.stdin) if form == "counted" else sys.stdin)
    sys.stdout.write(ENTRY.format(name))


if __name__ == "__main__":
    main()
