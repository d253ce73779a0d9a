//! Objects keep their identity, and settings can be given for one object, date or band.

use microvar_photometry::{ReadOptions, Selection, Session, read, sessions};

use crate::support::*;

fn night(second_star: f64) -> String {
    lines("jd,target,c1,c2", 6, |n| format!("{},15.{n},14.0{n},{second_star}{n}", jd(n)))
}

/// Each session's field, or else its target.
fn targets(files: &[(&str, &str)], selection: &Selection) -> Vec<String> {
    let (_keep, paths) = directory(files);
    let (made, _) = sessions(&read(&paths, &ReadOptions::default()).unwrap(), selection).unwrap();
    made.into_iter().map(|session| session.field.unwrap_or(session.target.name)).collect()
}

#[test]
fn a_placeholder_in_files_of_different_objects_names_each() {
    let (same, other, plain) = (night(13.1), night(16.1), Selection::default());
    for pair in [
        ["night1.csv", "night_2.csv"],
        ["a_2023-02-25.csv", "a20230226.csv"],
        ["a.csv", "a-later.csv"],
    ] {
        assert_eq!(targets(&pair.map(|name| (name, &*same)), &plain), ["target"; 2], "{pair:?}");
    }
    let later = same.replace("2460000.", "2460003.");
    assert_eq!(targets(&[("mon.csv", &same), ("thu.csv", &later)], &plain), ["target"; 2]);
    assert_eq!(targets(&[("one.csv", &same), ("two.csv", &same)], &plain), ["one", "two"]);
    assert_eq!(targets(&[("A.csv", &same), ("B.csv", &later)], &plain), ["A", "B"]);
    let objects = [("3C273_n1.csv", &*same), ("3C273_n2.csv", &same), ("OJ287.csv", &same)];
    assert_eq!(targets(&objects, &plain), ["3C273", "3C273", "OJ287"]);
    assert_eq!(targets(&[("n1.csv", &same), ("n2.csv", &other)], &plain), ["n1", "n2"]);
    assert_eq!(targets(&objects, &Selection { object: some("Q"), ..Default::default() }), ["Q"; 3]);
}

#[test]
fn files_of_one_name_are_told_apart_by_their_stars() {
    let files = [("a/data.csv", &*night(13.1)), ("b/data.csv", &night(16.1))];
    let (_keep, [folder]) = directory(&files);
    let found = read(&files.map(|(name, _)| folder.join(name)), &ReadOptions::default()).unwrap();
    let (made, notes) = sessions(&found, &Selection::default()).unwrap();
    assert_eq!([&made[0].field, &made[1].field], [&some("a"), &some("b")]);
    assert_noted(&notes, "`--object`");
}

#[test]
fn a_source_named_like_its_file_is_the_target() {
    let text = lines("jd,star,mag", 6, |n| format!("{0},1,14.{n}\n{0},Blazar A,15.{n}", jd(n)));
    assert_eq!(targets(&[("blazar_a.csv", &text)], &Selection::default()), ["Blazar A"]);
}

#[test]
fn stars_that_share_no_frames_are_not_one_field() {
    let curve = |start: f64| lines("jd,mag", 6, |n| format!("{},15.{n}", jd(start + n)));
    let (early, late) = (curve(0.0), curve(50.0));
    let (_keep, paths) =
        directory(&[("a.csv", &early), ("c.csv", &early), ("d.csv", &late), ("e.csv", &late)]);
    let found = read(&paths, &ReadOptions::default()).unwrap();
    assert_eq!(
        found.iter().map(|own| names(&own.sources)).collect::<Vec<_>>(),
        [["a", "c"], ["d", "e"]]
    );
}

#[test]
fn stars_numbered_from_one_under_two_names_are_two_fields() {
    let curve = lines("jd,mag", 6, |n| format!("{},15.{n}", jd(n)));
    let sizes = |names: [&str; 4]| {
        let (_keep, paths) = directory(&names.map(|name| (name, &*curve)));
        let found = read(&paths, &ReadOptions::default()).unwrap();
        found.iter().map(|field| field.sources.len()).collect::<Vec<_>>()
    };
    assert_eq!(sizes(["m31_1.csv", "m31_2.csv", "m33_1.csv", "m33_2.csv"]), [2, 2]);
    assert_eq!(sizes(["check1.csv", "check2.csv", "comp1.csv", "comp2.csv"]), [4]);
}

/// Two nights, in the bands V and R.
fn campaign() -> String {
    lines("jd,filter,target,c1,c2,c3", 40, |n| {
        format!(
            "{},{},15.1,14.1,13.1,12.1",
            jd(n + 480.0 * (n / 20.0).floor()),
            ["V", "R"][n as usize % 2]
        )
    })
}

fn with(per: &[&str]) -> Result<Vec<String>, String> {
    let selection =
        Selection { per: per.iter().map(|&entry| entry.into()).collect(), ..Default::default() };
    let (made, _) = sessions(&fields(campaign()), &selection).map_err(said)?;
    let summary = |own: &Session| {
        format!("{} {} {}", own.target.name, names(&own.stars).concat(), own.times.len())
    };
    Ok(made.iter().map(summary).collect())
}

#[test]
fn settings_for_one_band_or_date() {
    assert_eq!(
        with(&[
            "V/2023-02-26: stars=c3",
            "V: stars=c1, c2",
            "2023-02-25: exclude-frames=2..4",
            "R: target=c1",
            "sim/R: exclude_stars=c3"
        ])
        .unwrap(),
        ["target c1c2 7", "target c3 10", "c1 targetc2 7", "c1 targetc2 10"]
    );
    for (entry, part) in [
        ("B: stars=c1", "is named `B`"),
        ("V: colour=red", "not a scope"),
        ("2023-02-26: exclude_frames=3", "its first night has 11 to 20"),
        ("2023-02-26: exclude_groups=1", "has no group 1"),
        ("V: exclude_frames=x", "not a scope"),
        ("V: stars=c9", "no source named `c9`"),
    ] {
        assert_mentions(&with(&[entry]).unwrap_err(), &[part]);
    }
}

#[test]
fn a_scope_need_not_hold_the_target() {
    let text = lines("field,filter,star,jd,mag", 6, |n| {
        format!("A,V,x,{0},15.{n}\nB,R,y,{0},15.{n}", jd(n))
    });
    let made = |target: &str, per: &str| {
        let selection =
            Selection { target: some(target), per: vec![per.into()], ..Default::default() };
        sessions(&fields(&text), &selection).map(|(made, _)| made[0].times.len()).map_err(said)
    };
    assert_eq!(
        [made("x", "V: exclude_frames=1"), made("x", "R: exclude_frames=1")],
        [Ok(5), Ok(6)]
    );
    assert_mentions(&made("z", "V: exclude_frames=1").unwrap_err(), &["no source named `z`"]);
}

#[test]
fn rows_can_be_chosen_by_the_date_of_their_night() {
    let found = read_with(campaign(), &only_where("date", "2023-02-26")).unwrap();
    assert_eq!(
        found.iter().map(|own| (own.times.len(), own.times[0])).collect::<Vec<_>>(),
        [(10, 0.0); 2]
    );
    assert!(found[0].start_jd.unwrap() > 2_460_001.5);
    let error = read_with(campaign(), &only_where("date", "2023-03-01")).unwrap_err();
    assert_mentions(&said(error), &["no night begins on that date"]);
    // A night that crosses midnight stays whole.
    let stamps = "date,mag\n2023-02-25T23:50,15\n2023-02-26T00:10,15\n2023-02-26T23:50,15\n";
    assert_eq!(field_with(stamps, &only_where("date", "2023-02-25")).times, [0.0, 1200.0]);
}

#[test]
fn a_telescope_that_is_alone_in_one_band_is_not_the_target() {
    let text = lines("MJD,mag,filter,source", 24, |n| {
        let place = ["V,Summit", "V,Plateau", "R,Summit"][n as usize % 3];
        format!("{},14.{n},{place}", 59_000.25 + 1.5 * n)
    });
    let error = sessions(&fields(&text), &Selection::default()).unwrap_err();
    assert_mentions(&said(error), &["Summit, Plateau", "`--input-format single`"]);
    let as_one = ReadOptions { format: some("single"), ..Default::default() };
    let (made, _) = sessions(&read_with(text, &as_one).unwrap(), &Selection::default()).unwrap();
    assert_eq!(made.iter().map(|own| own.times.len()).collect::<Vec<_>>(), [16, 8]);
}

#[test]
fn files_that_differ_only_in_their_band_are_one_object() {
    let curve = |column: &str, cell: &str| {
        lines(&format!("jd,mag{column}"), 12, |n| format!("{},15.{n}{cell}", jd(n)))
    };
    let sources = |files: &[(&str, &str)]| -> Vec<String> {
        let (_keep, paths) = directory(files);
        let paths: Vec<_> = files.iter().map(|(name, _)| paths[0].join(name)).collect();
        let fields = microvar_photometry::read(&paths, &Default::default()).unwrap();
        let describe = |field: &microvar_photometry::Field| {
            format!(
                "{} in {}",
                names(&field.sources).join("+"),
                field.band.as_deref().unwrap_or("none")
            )
        };
        fields.iter().map(describe).collect()
    };
    let plain = curve("", "");
    for (blue, visual, object) in [
        ("3C-273_B.txt", "3C-273_V.txt", "3C-273"),
        ("B_star.txt", "V_star.txt", "star"),
        ("x_B_lc.txt", "x_V_lc.txt", "x_lc"),
        ("x.B.txt", "x.V.txt", "x"),
        ("B.txt", "V.txt", "target"),
        ("B/x.txt", "V/x.txt", "x"),
        ("blue/x_B.txt", "visual/x_V.txt", "x"),
    ] {
        let found = sources(&[(blue, &plain), (visual, &plain)]);
        assert_eq!(found, [format!("{object} in B"), format!("{object} in V")]);
    }
    let with_columns =
        [("x_b.txt", &*curve(",filter", ",B")), ("x_v.txt", &*curve(",filter", ",V"))];
    assert_eq!(sources(&with_columns), ["x in B", "x in V"]);
    assert_eq!(sources(&[("R_Leo.txt", &plain), ("U_Leo.txt", &plain)]), ["R_Leo+U_Leo in none"]);
}
