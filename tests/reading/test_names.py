import pytest

from soilsweep.reading.names import ascii_name

PAIRS = (
    "φ=phi ϕ=phi Φ=phi ψ=psi δ=delta γ=gamma ν=dilation θ=theta γ_sat=gamma_sat γsat=gamma_sat Nγ=Ngamma "
    "c_w=cw b₀=b0 b_0=b0 p₀=p0 p_0=p0 K₀=K0 k_h=kh k_v=kv e_B=eB e_L=eL Ｂ=B "
    "PHI=PHI b=b 土层=土层 water_depth=water_depth Δφ=Δφ"
)


@pytest.mark.parametrize("pair", PAIRS.split())
def test_ascii_name(pair):
    typed, name = pair.split("=")
    assert ascii_name(typed) == name
    assert ascii_name(f"\u00a0{typed} ") == name
