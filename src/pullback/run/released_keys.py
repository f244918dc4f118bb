"""Keeps the keys of released trials where only the layout of the code has changed since.

An entry stops matching when its module is edited, which retrains as any edit does. Delete it then.
"""

# The harness's fingerprints, which stand for version 1 of the protocol.
_VERSION_1 = {
    "module pullback.data.scale": "6b2ab275f120222b",
    "module pullback.data.split": "5e66028d2a6cf2a9",
    "module pullback.run.build": "75c72ccef93e318e",
    "module pullback.run.curve": "5390a07ce0bbc577",
    "module pullback.run.score": "0beccb9317bf040f",
    "module pullback.run.timing": "8d4ae8a367daddf0",
    "module pullback.run.trial": "74718df8181a511b",
}
# Modules that compute what they did, by name and fingerprint, with what they were then.
_TIDIED = {
    ("module pullback.errors", "fd66c685594cd83a"): {"module pullback.errors": "84f0a10eb51ac7ba"},
    ("module pullback.estimators.checks", "b183e420abcef073"): {
        "module pullback.estimators.checks": "05a980cb8594fcb0"
    },
    ("module pullback.locks", "ca2debb560079066"): {
        "module pullback.locks": "6b242b7a52d75378",
        "module pullback.system": "6bdace460e2f86e2",
    },
    ("module pullback.numerics.activations", "bc1a2e5a55f37f18"): {
        "module pullback.numerics.activations": "f195e5a74efe385b"
    },
    ("module pullback.numerics.compiled", "d044270cb3d3c326"): {
        "module pullback.numerics.kernels": "d044270cb3d3c326"
    },
    ("module pullback.numerics.compiled.elementary", "02d17b689cd08682"): {
        "module pullback.numerics.kernels.elementary": "02d17b689cd08682"
    },
    ("module pullback.numerics.compiled.jit", "be72edb73f62b04d"): {
        "module pullback.numerics.kernels.jit": "c4555ce6b00a9d07"
    },
    ("module pullback.numerics.compiled.screen", "6bd30f8502040015"): {
        "module pullback.numerics.kernels.screen": "c3f3a1c52d34fe1a"
    },
    ("module pullback.numerics.compiled.sigmoids", "126663de81ff54f7"): {
        "module pullback.numerics.kernels.sigmoids": "2471300c64307c48"
    },
    ("module pullback.numerics.incremental", "1b5aff4238fe483a"): {
        "pullback.baselines.incremental": "64a099ee397ec10b"
    },
    ("module pullback.numerics.nodes", "7cde5ace4640209b"): {
        "module pullback.numerics.nodes": "6ca288add96f6c47"
    },
    ("module pullback.passwords", "1c86d4d975534612"): {
        "module pullback.passwords": "98f2ed2521a0df10"
    },
    ("pullback.baselines.belm", "cb82e48ba5b19fae"): {
        "pullback.baselines.belm": "1b60a3b3321d8812"
    },
    ("pullback.baselines.bp", "4245443fc477b61e"): {"pullback.baselines.bp": "a3f18413b27a573e"},
    ("pullback.baselines.eielm", "b3a5d8500822a141"): {
        "pullback.baselines.eielm": "d30f4b215dd6f32b"
    },
    ("pullback.baselines.ielm", "c7bcafe54fe77699"): {
        "pullback.baselines.ielm": "dd8e2ac4935bd583"
    },
}
_WAS_A_SOURCE = "pullback.baselines.incremental"


def as_released(
    sources: dict[str, str], installed: dict[str, str]
) -> tuple[dict[str, str], dict[str, str]]:
    """Return a method's fingerprints and versions in the form that the released keys hashed."""
    if installed["protocol"] != "1":
        return sources, installed
    old_sources: dict[str, str] = {}
    old_installed = dict(_VERSION_1)
    for now, then in ((sources, old_sources), (installed, old_installed)):
        for name, fingerprint in now.items():
            then |= _TIDIED.get((name, fingerprint), {name: fingerprint})
    del old_installed["protocol"]
    if _WAS_A_SOURCE in old_installed:
        old_sources[_WAS_A_SOURCE] = old_installed.pop(_WAS_A_SOURCE)
    return old_sources, old_installed
