//! A column is a star only on evidence.

use microvar_photometry::{Field, ReadOptions, Spelling, inspect};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::*;

/// A varying first star and constant others, under thin cloud. A name that ends in `err` is an error.
fn night(header: &str, seed: u64) -> String {
    clouded_night(header, seed, 0.01)
}

fn clouded_night(header: &str, seed: u64, clouds: f64) -> String {
    let mut noise = noise(seed);
    lines(&format!("JD,{header}"), 40, |n| {
        let (cloud, mut star) = (clouds * noise(), -1.0);
        let cell = |name: &str| {
            if name.ends_with("err") {
                return ",0.005".to_owned();
            }
            star += 1.0;
            let signal = if star == 0.0 { 0.01 * n } else { 0.0 };
            format!(",{:.4}", 14.0 - 0.6 * star + signal + cloud + 0.005 * noise())
        };
        jd(n) + &header.split(',').map(cell).collect::<String>()
    })
}

/// Clouds that are ten times the noise, in magnitudes.
const CLOUDS: f64 = 0.05;

const PLAIN: &[&str] = &[
    "target,comp1,comp2,comp3",
    "target,target_err,c1,c1_err,c2,c2_err,c3,c3_err",
    "BLLac,star1,star2,star3",
    "Mira,Vega,Altair,Deneb",
    "Mira,Mira_err,Vega,Vega_err",
    "Mira,Vega",
    "RR Lyr,HD 1234,TYC 1-2-3",
    "A,B,C,D",
    "101,117,123",
    "S5 0716+714,2,3,5",
    "Mira_mag,Vega_mag,Deneb_mag",
    "mag,mag_err",
    "V,V_err",
];

#[test]
fn plain_tables_of_named_stars_need_no_settings() {
    for (header, seed) in PLAIN.iter().flat_map(|header| (0..30).map(move |seed| (header, seed))) {
        let field = field(clouded_night(header, seed, [0.01, 0.0, CLOUDS][seed as usize / 10]));
        let stars = header.split(',').filter(|name| !name.ends_with("err")).count();
        assert_eq!(
            (field.sources.len(), field.target, field.notes),
            (stars, Some(0), vec![]),
            "{header}"
        );
    }
}

/// Sources at these levels, of which the second varies if `cloud` is given, and else the first.
fn uneven_night(header: &str, levels: &[f64], cloud: Option<f64>) -> String {
    let mut noise = noise(1);
    lines(&format!("JD,{header}"), 40, |n| {
        let shared = cloud.unwrap_or(0.0) * noise();
        let cell = |(star, level): (usize, &f64)| {
            let signal = if star == usize::from(cloud.is_some()) { 0.01 * n } else { 0.0 };
            format!(",{:.4}", level + signal + shared + 0.005 * noise())
        };
        jd(n) + &levels.iter().enumerate().map(cell).collect::<String>()
    })
}

#[test]
fn a_varying_star_and_a_target_of_another_brightness_are_kept() {
    let cases = [
        ("Mrk421,A,B,C", 14.0, Some(0.0)),
        ("HD 1234,Algol,HD 2345,HD 3456", 14.0, Some(0.03)),
        ("nova,comp1,comp2,comp3", 7.0, None),
        ("Mrk421,Alpha,Beta,Gamma", 19.0, None),
    ];
    for (header, first, cloud) in cases {
        let field = field(uneven_night(header, &[first, 13.0, 13.5, 14.2], cloud));
        assert_eq!((field.sources.len(), field.target), (4, Some(0)), "{header}");
    }
}

#[test]
fn an_unknown_column_does_not_take_the_place_of_a_named_target() {
    let text = uneven_night("Tamb,OJ287,comp1,comp2", &[12.0, 14.0, 13.0, 14.5], None);
    assert_eq!(likely(&text), "--target OJ287");
}

#[test]
fn whole_times_at_random_could_be_days_or_seconds() {
    let text = lines("time,mag,err", 30, |n| {
        format!("{},14.{n},0.01", (20.0 * libm::exp(n / 6.0)).round())
    });
    assert_eq!(likely(&text), "--time-format days");
}

/// Housekeeping, or a name that means nothing, with values of any kind. On a clear night, a column
/// as steady and as bright as the stars behaves like one, and so is one. It is added under clouds.
fn extra_column(
    random: &mut Xoshiro256PlusPlus,
    has_clouds: bool,
) -> (String, impl FnMut(f64) -> String + use<>) {
    const KNOWN: &str = "airmass fwhm sky sky_err skymag sky_flux zp zp_err limmag x y x_err ra dec ccd_temp \
        humidity exptime moon_sep chi2 sharp peak background mag_limit frame_no focus";
    // Three letters may spell a target's name, such as `agn`.
    let unknown: String =
        (0..random.random_range(4..8)).map(|_| random.random_range('a'..='z')).collect();
    let known = *KNOWN.split(' ').collect::<Vec<_>>().choose(random).unwrap();
    let name = if random.random() { known.to_owned() } else { unknown };
    let level =
        *[0.01, 1.2, 4.0, 12.5, 14.2, 19.0, 25.0, 300.0, -20.0, 45_000.0].choose(random).unwrap();
    let (kind, size, mut noise) = (
        random.random_range(0..if has_clouds { 10 } else { 7 }),
        random.random_range(0.3..1.0),
        noise(random.random()),
    );
    let size = size
        * f64::min(level, 1.0).max(level / 20.0).max(0.01)
        * if level < 0.0 { 100.0 } else { 1.0 };
    let cell = move |n: f64| match kind {
        0 => format!("{level}"),
        1 => format!("{:.4}", level + size * n / 40.0),
        2 => format!("{:.4}", level + size * libm::sin(n / 5.0)),
        3 => format!("{:.4}", level + size * noise()),
        4 => format!("{}", (level + noise()).round()),
        5 => format!("{}", 20_230_225.0 + n),
        6 => ["clear", "haze"][usize::from(n > 25.0)].to_owned(),
        _ => format!("{:.4}", 13.3 + 0.005 * noise()),
    };
    (name, cell)
}

#[test]
fn more_columns_never_change_the_result_unless_to_a_refusal() {
    let (mut random, mut unchanged) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    let mut tables: Vec<_> = PLAIN.iter().map(|header| (night(header, 1), false)).collect();
    tables.extend(PLAIN.iter().map(|header| (clouded_night(header, 1, CLOUDS), true)));
    for name in ["long.csv", "wide.csv", "maxim.csv"] {
        tables.push((std::fs::read_to_string(simulated(name)).unwrap(), false));
    }
    let result = |fields: Vec<Field>| {
        let curves = |mut field: Field| {
            // A column of positions or of the sky is rightly read as one.
            field.sources.iter_mut().for_each(|source| source.conditions.clear());
            (field.sources, field.target, field.times, field.groups, field.band)
        };
        format!("{:?}", fields.into_iter().map(curves).collect::<Vec<_>>())
    };
    let expected: Vec<_> = tables.iter().map(|(good, _)| result(fields(good))).collect();
    const ROUNDS: usize = 6000;
    for round in 0..ROUNDS {
        let (good, has_clouds) = &tables[round % tables.len()];
        let mut rows: Vec<Vec<_>> =
            good.lines().map(|line| line.split(',').map(String::from).collect()).collect();
        for _ in 0..random.random_range(1..4) {
            // A column like a star's in the target's place would be the target.
            let (place, (name, mut cell)) =
                (random.random_range(2..=rows[0].len()), extra_column(&mut random, *has_clouds));
            rows[0].insert(place, name);
            rows[1..].iter_mut().zip(0..).for_each(|(row, n)| row.insert(place, cell(n.into())));
        }
        let text: String = rows.iter().map(|row| row.join(",") + "\n").collect();
        if let Ok(found) = read_with(&text, &ReadOptions::default()) {
            assert!(result(found) == expected[round % tables.len()], "round {round}:\n{text}");
            unchanged += 1;
        }
    }
    assert!(2 * unchanged > ROUNDS, "only {unchanged} were read");
}

fn likely(text: &str) -> String {
    let hint = read_with(text, &ReadOptions::default()).unwrap_err().hint.unwrap();
    hint.likely(Spelling::Flag).unwrap()
}

#[test]
fn a_refusal_gives_the_likely_settings() {
    let table =
        |header: &str| lines(header, 9, |n| format!("{},{}.5,88{n}.5,30", jd(n), 200.0 + 13.0 * n));
    assert_eq!(likely(&table("jd,moonra,Fmcmc,Fmcmc_unc")), "--flux-column Fmcmc");
    let unknown = lines("jd,BGE,I R,IRE", 9, |n| format!("{},19.{n},13.4{n},0.00{n}", jd(n)));
    assert_eq!(likely(&unknown), "--mag-column 'I R' --error-column IRE");
    let flagged = lines("", 9, |n| format!("{} 17.{n} 0.05 {}", jd(n), u8::from(n > 4.0)));
    assert_eq!(likely(&flagged), "--columns time,mag,err,-");
}

#[test]
fn no_command_is_offered_unless_the_evidence_picks_it() {
    let table = |header: &str, cells: &str| {
        lines(header, 30, |n| {
            format!("{},{}", jd(n), cells.replace('N', &(n * n % 7.0).to_string()))
        })
    };
    let texts = [
        // Nothing singles out a column, and then two are equally likely.
        table("jd,MET,TS,Sun Distance,Fit Tolerance", "6127N,18N.2,9N.5,0.001"),
        table("jd,alpha,alpha_err,beta,beta_err,gamma", "30N.1,2,1N.5,0.1,0.5N"),
        lines("jd,MET,MET_err,TS", 30, |n| {
            format!("{},{},1,{}.5", jd(n), 6e8 + 180.0 * n, n * n % 7.0)
        }),
        // These may be fluxes.
        table("jd,moonra,Fmcmc,Fmcmc_unc", "20N.5,N.5,0.1"),
        table("", "1N.5,0.1,1,2"),
        // One value of the last column would keep only some of the rows.
        lines("jd,mag,kind", 30, |n| {
            format!("{},1{}.{},k{}", jd(n), n % 2.0, 100.0 + n * n % 7.0, n % 2.0)
        }),
    ];
    for text in texts {
        let hint = read_with(&text, &ReadOptions::default()).unwrap_err().hint.unwrap();
        assert_eq!(hint.likely(Spelling::Flag), None, "{text}");
    }
}

#[test]
fn bands_with_their_errors_and_times_are_not_stars() {
    for header in ["MagB,ErMagB,MagV,ErMagV", "B,sB,V,sV", "B,Berr,V,Verr"] {
        let found = fields(lines(&format!("jd,{header}"), 9, |n| {
            format!("{},15.{n},0.02,14.{n},0.01", jd(n))
        }));
        let found: Vec<_> = found
            .iter()
            .map(|own| {
                (own.band.clone(), own.sources.len(), own.sources[0].errors.as_ref().unwrap()[0])
            })
            .collect();
        assert_eq!(found, [(some("B"), 1, 0.02), (some("V"), 1, 0.01)], "{header}");
    }
    let table = |header| lines(header, 9, |n| format!("246000{n}.25,15.{n},246000{n}.5,14.{n}"));
    let starts: Vec<_> = fields(table("JD_B,B,JD_V,V")).iter().map(|own| own.start_jd).collect();
    assert_eq!(starts, [Some(2_460_000.25), Some(2_460_000.5)]);
    assert_mentions(&refusal(table("JD1,star1,JD2,star2")), &["times of their own"]);
}

#[test]
fn apertures_of_one_source_are_not_stars() {
    let mut noise = noise(1);
    let mut table = |header| {
        lines(header, 30, |n| {
            let mag = 12.0 + 0.02 * noise();
            format!(
                "{},{mag:.4},{:.4},{:.4}",
                jd(n),
                mag - 0.05 + 0.002 * noise(),
                mag - 0.08 + 0.002 * noise()
            )
        })
    };
    for header in ["HJD,MAG_0,MAG_1,MAG_2", "jd,fiberMag,kronMag,petroMag"] {
        assert_mentions(&refusal(table(header)), &["one source in several ways", "--mag-column"]);
    }
    assert_mentions(
        &refusal(night("aperture_sum_0,aperture_sum_1", 1)),
        &["one source in several ways"],
    );
}

#[test]
fn equal_blocks_of_rows_are_stars_by_position() {
    let text = lines("jd,mag", 1200, |row| {
        format!("{},1{}.{}", jd((row / 3.0).floor()), row % 3.0, row % 2.0)
    });
    let field = field(&text);
    assert_eq!(
        (names(&field.sources), field.target, field.times.len()),
        (vec!["1", "2", "3"], Some(0), 400)
    );
    assert_eq!(field.sources[2].mags[..2], [12.0, 12.1]);
    assert_mentions(&refusal(text + &jd(400.0) + ",11.0\n"), &["frame 401 has 1 row"]);
}

#[test]
fn an_inspection_gives_each_column_a_role_and_a_reason() {
    let stray = lines("jd,target,c1,c1_err,BGE,sky,moon", 9, |n| {
        format!("{},15.{n},14.{n},0.01,300.{n},9,7", jd(n))
    });
    let (_keep, paths) =
        directory(&[("a.csv", &stray), ("b.csv", &stray.replace("target,c1,c1_err", "FSV,XK,YK"))]);
    let [read, refused] = &inspect(&paths, &ReadOptions::default()).unwrap()[..] else { panic!() };
    let found: Vec<_> = read.columns.iter().map(|own| (own.role, own.reason.as_str())).collect();
    assert_eq!(
        found,
        [
            (Some("time"), "its name says so"),
            (Some("magnitude"), "its name is a star's"),
            (Some("magnitude"), "its name is a star's"),
            (Some("error"), "its name and place tie it to a column of brightnesses"),
            (None, "neither its name nor its values show that it is a star"),
            (Some("condition"), "its name says so"),
            (None, "its name is not that of a brightness"),
        ]
    );
    assert_eq!(read.columns[1].first_cells, strings("15.0,15.1,15.2,15.3,15.4"));
    assert_noted(&read.fields.as_ref().unwrap()[0].notes, "not taken as sources: `BGE`");
    assert_eq!(
        (refused.columns[0].role, refused.columns[1].reason.as_str()),
        (Some("time"), "its role could not be settled")
    );
    assert!(refused.fields.is_err());
}

#[test]
fn bands_without_names_are_not_stars() {
    let cepheid = lines("", 40, |n| {
        format!(
            "{:.2} {:.3} 0.01 {:.3} 0.01",
            2_450_000.5 + 3.1 * n,
            9.0 + 0.3 * libm::sin(n),
            9.8 + 0.45 * libm::sin(n)
        )
    });
    assert_mentions(&refusal(&cepheid), &["one source in several ways"]);
    assert_eq!(likely(&cepheid), "--columns time,mag,err,-,-");
}

#[test]
fn a_column_that_the_user_names_is_a_source() {
    let swapped = uneven_night("Vega,Mira,Deneb,Altair", &[13.4, 14.0, 12.8, 12.2], Some(0.0));
    assert_mentions(&refusal(&swapped), &["nothing shows which"]);
    let named = ReadOptions { sources: strings("mira"), ..Default::default() };
    assert_eq!(names(&field_with(&swapped, &named).sources), ["Vega", "Mira", "Deneb", "Altair"]);
}

#[test]
fn an_odd_name_among_numbered_stars_is_taken_with_a_note() {
    let field = field(night("target,comp1,comp2,Alcor", 1));
    assert_eq!(field.sources.len(), 4);
    assert_noted(&field.notes, "only because they behave like the others: `Alcor`");
}

#[test]
fn columns_of_large_numbers_do_not_make_magnitudes_fluxes() {
    let text = uneven_night("Mira,Vega,alpha,beta", &[14.0, 13.4, 300.0, 310.0], None);
    assert_mentions(&refusal(text), &["nothing shows which"]);
}
