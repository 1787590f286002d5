"""I2C timing limits (NXP UM10204, table 10), in nanoseconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mode:
    """One speed grade. All times are minima but `t_vd_dat`."""

    name: str
    f_scl_hz: int
    t_low: int
    t_high: int
    t_buf: int
    t_hd_sta: int
    t_su_sta: int
    t_su_dat: int
    t_su_sto: int
    t_vd_dat: int


STANDARD = Mode("Standard mode", 100_000, 4700, 4000, 4700, 4000, 4700, 250, 4000, 3450)
FAST = Mode("Fast mode", 400_000, 1300, 600, 1300, 600, 600, 100, 600, 900)

#: Shorter pulses on either line are ignored.
T_SP = 50
#: SDA may move this long before a slow fall of SCL is seen.
T_FALL = 300
#: SCL must outlast a move of SDA by this long to make it a START or STOP. Half way between the
#: two limits leaves the same margin to each.
T_CONDITION = (T_FALL + FAST.t_hd_sta) // 2
