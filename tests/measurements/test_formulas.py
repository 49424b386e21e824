"""Each formula on a few noise-free levels, with the answer worked out beside it from the datasheet."""
import numpy as np
import pytest

from support.captures import (ICX406, SMALL, SMALL_CYGM, SMALL_MONO, cis_scenes, good_scenes, with_pixel, write_ccd,
                              write_cis)

SCENES_OF = {part.mosaic: good_scenes(part) for part in (SMALL, SMALL_CYGM, SMALL_MONO)}


def measure(pixgauge, part, **options):
    scenes = {name: options.pop(name + "_scene", scene) for name, scene in SCENES_OF[part.mosaic].items()}
    return pixgauge.inspect(write_ccd(pixgauge.folder / "unit", part, scenes, **options)).values()


def patched(part, tile, rows, columns, patch):
    scene = part.fill(tile)
    scene[rows, columns] = part.fill(patch)[rows, columns]
    return scene


def expect(values, **answers):
    assert {test: values[test] for test in answers} == pytest.approx(answers, rel=1e-4, abs=1e-4)


def test_bayer_sensitivity_is_taken_at_the_centre(pixgauge):
    scene = patched(SMALL, 90, slice(128, 192), slice(96, 160), [[66, 118], [122, 54]])
    expect(measure(pixgauge, SMALL, sensitivity_scene=scene), Sg=120 * 100 / 30, Rr=66 / 120, Rb=54 / 120)


def test_sensitivity_follows_a_stated_exposure(pixgauge):
    expect(measure(pixgauge, SMALL, sensitivity={"exposure_s": "1/250"}), Sg=100 * 250 / 30)


@pytest.mark.parametrize("mosaic, tile", [("GRBG", [[118, 66], [54, 122]]), ("GBRG", [[122, 54], [66, 118]]),
                                          ("BGGR", [[54, 122], [118, 66]])])
def test_other_bayer_orders(pixgauge, mosaic, tile):
    folder = write_ccd(pixgauge.folder / "unit", SMALL, {"sensitivity": tile}, profile={"device": {"mosaic": mosaic}})
    values = pixgauge.inspect(folder).values()
    expect(values, Sg=400, Rr=0.55, Rb=0.45)


def test_bayer_saturation_is_the_least_of_any_plane(pixgauge):
    expect(measure(pixgauge, SMALL, saturation_scene=[[500, 510], [520, 470]]), Vsat=470)


def test_bayer_smear_in_percent_and_decibels(pixgauge):
    scenes = {"flat_scene": [[60, 150], [150, 40]], "smear_scene": [[3, 5], [4, 2]]}  # 5 / 100 / 500 / 10
    expect(measure(pixgauge, SMALL, **scenes), Sm=-100)
    expect(measure(pixgauge, SMALL, **scenes, smear={"overlight": 50}), Sm=-80)
    expect(measure(pixgauge, SMALL, **scenes, limits="Sm,,1,%", profile={"method": {"smear_unit": "%"}}), Sm=0.001)


def test_shading_outside_the_inner_zone_counts_only_for_the_outer(pixgauge):
    # The outer zone is columns 4 to 251 and the inner starts at 32, so 28 columns of 248 are low.
    values = measure(pixgauge, SMALL, flat_scene=patched(SMALL, [[75, 150], [150, 60]], slice(None), slice(32),
                                                         [[69, 135], [150, 57]]))
    average = 150 - 15 * 28 / 248
    expect(values, SHg_inner=0, SHg_outer=15 / average * 100, dSrg=6 / average * 100, dSbg=3 / average * 100)


def test_dark_signal_is_measured_from_the_dummy_bits(pixgauge):
    scene = patched(SMALL, 0, slice(None), slice(128, None), 3)
    expect(measure(pixgauge, SMALL, dark_scene=(scene, 7)), Vdt=8.5, dVdt=3)


def test_vertical_dark_shading_is_excluded_for_the_icx406(pixgauge, tmp_path):
    scene = patched(ICX406, 0, slice(None), slice(1200, None), 2)
    ramp = np.linspace(0, 9, ICX406.height)[:, None]
    expect(pixgauge.inspect(write_ccd(tmp_path / "unit", ICX406, {"dark": (scene, ramp)})).values(), dVdt=2)


def test_bayer_line_crawl_and_lag(pixgauge):
    values = measure(pixgauge, SMALL, red_scene=[[70, 20.2], [19.8, 4]], green_scene=[[10, 98.5], [101.5, 16]],
                     blue_scene=[[4, 25.5], [24.5, 50]], lag_scene=[[9, 0.6], [9, 9]])
    expect(values, Lcr=2, Lcg=3, Lcb=4, Lag=0.4)


def test_complementary_levels(pixgauge):
    values = measure(pixgauge, SMALL_CYGM, sensitivity_scene=[[80, 100]], saturation_scene=[[1000, 1100]],
                     smear_scene=[[8, 12]], strobe_scene=[[190, 210], [0.5, 0.7]] * 2)
    expect(values, S=900, Ysat=1050, Sm=-100, Lag=0.3, RMgG=96 / 75, RYeCy=1.4, Ydt=1, dYdt=0)


def test_complementary_flicker_and_line_crawl(pixgauge):
    values = measure(pixgauge, SMALL_CYGM,
                     flat_scene=[[183, 223], [178, 218], [191, 211], [188, 208]],  # lines of 203, 198, 201, 198
                     red_scene=[[20, 122], [20, 118], [60, 80], [60, 80]],  # R-Y of 102 and 98
                     green_scene=[[110, 70], [110, 70], [60, 120], [66, 126]],
                     blue_scene=[[30, 30], [30, 30], [50, 9], [50, 11]])  # B-Y of 41 and 39
    expect(values, Fy=2, Lcw=1, Fcr=4, Lcr=0.5, Lcg=3, Fcb=5, Lcb=0.25)


def test_complementary_shading_and_chroma_uniformity(pixgauge):
    flat = SCENES_OF["CYGM"]["flat"]
    tinted = patched(SMALL_CYGM, flat, slice(None), slice(32), [[176, 224], [178, 222], [191, 209], [191, 209]])
    expect(measure(pixgauge, SMALL_CYGM, flat_scene=tinted), dSr=3, dSb=1, SHy_outer=0)
    stepped = patched(SMALL_CYGM, 190, slice(None), slice(128, None), 210)
    expect(measure(pixgauge, SMALL_CYGM, flat_scene=stepped), SHy_inner=10, SHy_outer=10)


def test_a_mono_part_uses_the_mean_of_the_planes(pixgauge):
    values = measure(pixgauge, SMALL_MONO, sensitivity_scene=[[90, 110]], saturation_scene=[[500, 520]],
                     smear_scene=[[5, 10]], lag_scene=[[0.2, 0.4]],
                     flat_scene=patched(SMALL_MONO, 144, slice(None), slice(128, None), 156))
    expect(values, S=1000 / 3, Vsat=510, Sm=-100, Lag=0.2, SH_inner=8, SH_outer=8, Vdt=1, dVdt=0)


def test_a_spot_must_exceed_both_thresholds_and_is_left_out_of_the_means(pixgauge):
    flat, dark = SMALL_MONO.fill(150), SMALL_MONO.fill(1)
    flat[100, [20, 40, 60, 80]] += [46, -46, 44, -44]  # 30 % of 150 is 45
    dark[100, [20, 40, 60]] += [10.5, 9.5, 400]
    dark[1, 1] += 400  # in the margin
    values = measure(pixgauge, SMALL_MONO, flat_scene=flat, dark_scene=dark)
    expect(values, spots_lit=2, spots_dark=2, Vdt=1 + 9.5 / 248 / 312)


def test_a_line_that_is_bad_in_both_scenes_counts_once(pixgauge):
    flat, dark = SMALL_MONO.fill(150), SMALL_MONO.fill(1)
    flat[:, 50] += 16
    dark[:, 50] += 11
    flat[:, 90] += 14  # under 10 %
    dark[200] += 11
    dark[220] += 9  # under 10 mV
    expect(measure(pixgauge, SMALL_MONO, flat_scene=flat, dark_scene=dark), line_defects=2)


def test_cis_levels(pixgauge, tmp_path):
    dark = with_pixel(40, 8, 25)
    dark[299] = 70
    white = with_pixel(150, 857, 120)
    white[:7] = white[857:] = 3  # not effective
    values = pixgauge.inspect(write_cis(tmp_path / "unit", scenes=cis_scenes(dark=dark, white=white))).values()
    expect(values, Vdmin=25, Ud=45, Vpmax_red=70 + 150 - 25, Ud_ratio_red=45 / 195, UEp_red=20,
           VEp_mean_red=150 - 30 / 850, MTF_red=40, Gamma_red=1.05, LU_red=0)


def test_cis_linearity_uniformity_and_balance(pixgauge, tmp_path):
    scenes = cis_scenes("color", gamma=1)
    scenes["half_green"][400] += 8  # 55 % of white, where the rest are at 50 %
    scenes["white_blue"] -= 16
    values = pixgauge.inspect(write_cis(tmp_path / "unit", "color", scenes)).values()
    expect(values, LU_green=5 - 5 / 850, LU_red=0, balance=10)
