"""Cross ciphertexts with python-paillier in both directions, under a fresh key.

    pip install phe gmpy2
    python3 crates/paillier/tests/phe_interop.py [--record]

--record first replaces fixtures/phe.txt, the vectors that `cargo test` reads.
"""

import secrets
import subprocess
import sys
from pathlib import Path

import phe

here = Path(__file__).resolve().parent
public, private = phe.generate_paillier_keypair(n_length=3072)
n = public.n
plaintexts = [0, 1, n - 1] + [secrets.randbelow(n) for _ in range(17)]
randomness = [public.get_random_lt_n() for _ in plaintexts]
ciphertexts = [public.raw_encrypt(m, r) for m, r in zip(plaintexts, randomness)]

if "--record" in sys.argv:
    lines = [f"# From phe {phe.__version__}. A test key: it protects nothing."]
    lines += [f"p {private.p:x}", f"q {private.q:x}"]
    for m, r, c in list(zip(plaintexts, randomness, ciphertexts))[:4]:
        lines += [f"m {m:x}", f"r {r:x}", f"c {c:x}"]
    (here / "fixtures" / "phe.txt").write_text("\n".join(lines) + "\n")

reply = subprocess.run(
    ["cargo", "run", "--quiet", "-p", "upsu-paillier", "--example", "interop"],
    input=" ".join(f"{x:x}" for x in [private.p, private.q, *ciphertexts]),
    stdout=subprocess.PIPE,
    text=True,
    check=True,
    cwd=here,
).stdout.splitlines()

assert len(reply) == len(plaintexts)
for m, line in zip(plaintexts, reply):
    decrypted, *ours = (int(word, 16) for word in line.split())
    assert decrypted == m
    assert [private.raw_decrypt(c) for c in ours] == [m, m, 3 * m % n]
print(f"{len(reply)} ciphertexts crossed from phe, and {3 * len(reply)} to it")
