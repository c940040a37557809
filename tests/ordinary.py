"""Made-up but ordinary studies, one for each seed: every shape and envelope, thin layers, shallow and deep."""

import numpy as np


def scattered(family, mean, cov):
    return {"distribution": family, "mean": float(f"{mean:.3g}"), "cov": cov}


def _soil(rng, kind):
    def strength(low, high, cov):
        return scattered("lognormal", rng.uniform(low, high), cov)

    def weight(low, high):
        return {"unit_weight": scattered("normal", rng.uniform(low, high), 0.04)}

    match kind:
        case "fill":
            return weight(16, 19) | {"cohesion": 0, "friction_angle": strength(25, 32, 0.1)}
        case "soft-clay":
            gradient = {"strength_gradient": round(rng.uniform(0.8, 2.5), 1)} if rng.random() < 0.5 else {}
            return weight(14.5, 17.5) | {"undrained_strength": strength(15, 50, 0.25), **gradient}
        case "sand":
            dilation = {"dilation_angle": round(rng.uniform(0, 10))} if rng.random() < 0.2 else {}
            return weight(17, 21) | {"cohesion": 0, "friction_angle": strength(29, 39, 0.07), **dilation}
        case "gravel":
            return weight(19, 22) | {"cohesion": 0, "friction_angle": strength(35, 44, 0.07)}
        case "silt":
            return weight(17, 20) | {"cohesion": strength(1, 12, 0.4), "friction_angle": strength(23, 32, 0.08)}
        case "stiff-clay":
            factor = {"strength_factor": scattered("lognormal", 1, 0.1)} if rng.random() < 0.3 else {}
            return weight(19, 21) | {"undrained_strength": strength(60, 250, 0.25), **factor}
        case "till":
            return weight(20, 23) | {"cohesion": strength(8, 40, 0.35), "friction_angle": strength(27, 36, 0.08)}
        case "residual":
            c0 = rng.uniform(8, 80)
            curve = {"sigma_t": round(c0 * rng.uniform(0.8, 2), 1), "m": round(rng.uniform(1.1, 2), 2)}
            return weight(18, 22) | {"c0": scattered("lognormal", c0, 0.15), **curve}
        case "marl":
            return weight(21, 24) | {"cohesion": strength(40, 300, 0.35), "friction_angle": strength(26, 38, 0.08)}
    sigma_ci = rng.uniform(1000, 20_000)
    return weight(22, 26) | {
        "hb_a": strength(0.15, 0.6, 0.12),
        "hb_b": round(rng.uniform(0.6, 0.8), 2),
        "sigma_ci": scattered("lognormal", sigma_ci, 0.3),
        "sigma_t": round(sigma_ci * rng.choice([0, 0.001, 0.005]), 1),
    }


# From the top down, as far as geology has an order.
RANKS = {"fill": 0, "marl": 2, "rock": 3} | dict.fromkeys(
    ("soft-clay", "sand", "gravel", "silt", "stiff-clay", "till", "residual"), 1
)


def plain_study(seed):
    """The tables of a study file for one uniform pressure, which is not given."""
    rng = np.random.default_rng([seed, 11])
    height, shape = round(rng.uniform(2.5, 15), 1), str(rng.choice(["circle", "circle", "ellipse", "rectangle"]))
    sizes = {"diameter": height} if shape == "circle" else {"height": height}
    if shape != "circle":
        sizes["width"] = round(height * rng.uniform(0.7, 1.8), 1)
    cover = round(height * np.exp(rng.uniform(np.log(0.4), np.log(8))), 1)
    kinds = sorted(rng.choice(list(RANKS), rng.integers(1, 7), replace=False).tolist(), key=RANKS.get)
    # Interfaces gather round the opening, where they matter. One layer in six is a thin seam.
    near = rng.uniform(max(cover - height, 0.3), cover + 1.5 * height, len(kinds) - 1)
    depths = np.sort(np.where(rng.random(len(near)) < 0.5, near, rng.uniform(0.5, cover + height, len(near))))
    layers = []
    for kind, thickness in zip(kinds, [*np.diff(depths, prepend=0), None], strict=True):
        layers.append({"name": kind, **_soil(rng, kind)})
        if thickness is not None:
            thickness = rng.uniform(0.1, 0.6) if rng.random() < 1 / 6 else max(thickness, 0.1)
            cov = min(float(rng.choice([0, 0.1, 0.2])), round(2 / thickness, 2))
            layers[-1]["thickness"] = scattered("lognormal", thickness, cov) if cov else round(float(thickness), 2)
    if rng.random() < 0.15:
        cover = {"distribution": "normal", "mean": float(cover), "sd": round(min(0.3, 0.05 * cover), 2)}
    study = {
        "title": f"Ordinary ground {seed}",
        "tunnel": {"shape": shape, **sizes, "cover": cover if isinstance(cover, dict) else float(cover)},
        "layers": layers,
        "checks": {"ground": {"mechanism": str(rng.choice(["face-fe", "section-fe"]))}},
        "analysis": {"target_beta": float(rng.choice([3.3, 3.8, 3.8, 4.3]))},
    }
    if rng.random() < 0.7:
        foot = (cover["mean"] if isinstance(cover, dict) else cover) + 1.3 * height
        depth = rng.uniform(-15, 0) if rng.random() < 0.2 else rng.uniform(0.5, foot)
        study["water"] = {"depth": {"distribution": "normal", "mean": round(float(depth), 1), "sd": 0.8}}
        if rng.random() < 0.1:
            study["water"]["ru"] = round(rng.uniform(0.1, 0.45), 2)
    if rng.random() < 0.5:
        study["loads"] = {"surcharge": scattered("gumbel", rng.uniform(5, 50), 0.3)}
    pairs = [layer["name"] for layer in layers if isinstance(layer.get("cohesion"), dict) and rng.random() < 0.5]
    if pairs:
        between = [[f"{name}.cohesion", f"{name}.friction_angle"] for name in pairs]
        study["correlations"] = [{"between": pair, "pearson": -0.4} for pair in between]
    return study


def ordinary_study(seed):
    """The same, with a machine and its slurry or paste, a horseshoe, an unlined length, or rock by GSI."""
    study, rng = plain_study(seed), np.random.default_rng([seed, 14])
    tunnel, check, loads = study["tunnel"], study["checks"]["ground"], study.get("loads", {})
    if tunnel["shape"] != "circle" and rng.random() < 0.5:
        tunnel["shape"] = "horseshoe"
    for layer in study["layers"]:
        if "hb_a" in layer and rng.random() < 0.7:
            del layer["hb_a"], layer["hb_b"], layer["sigma_t"]
            layer["gsi"] = {"distribution": "normal", "mean": round(rng.uniform(18, 55)), "sd": 3}
            layer["mi"] = scattered("lognormal", rng.uniform(5, 20), 0.15)
            layer |= {"disturbance": round(rng.uniform(0, 0.8), 1)} if rng.random() < 0.4 else {}
    if "water" in study and rng.random() < 0.3:
        study["water"]["unit_weight"] = round(rng.uniform(9.9, 10.3), 2)
    if rng.random() < 0.5:
        weight = rng.uniform(10.5, 16)
        loads["support_unit_weight"] = scattered("normal", weight, 0.03) if rng.random() < 0.4 else round(weight, 1)
        loads["support_error"] = {"distribution": "normal", "mean": 0, "sd": 5 if weight < 13 else 15}
        study["loads"] = loads
        study["checks"]["lift"] = {"mechanism": "blow-out"}
    if check["mechanism"] == "face-fe":
        if rng.random() < 0.35:
            length = rng.uniform(0.5, 6)
            check["unlined_length"] = scattered("lognormal", length, 0.15) if rng.random() < 0.3 else round(length, 1)
        if rng.random() < 0.3:
            study["checks"]["wedge"] = {"mechanism": "wedge"}
    return study
