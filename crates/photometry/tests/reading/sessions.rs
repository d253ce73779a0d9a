use microvar_photometry::{Field, Nights, Selection, Session, sessions};

use crate::support::*;

/// A target and stars `s1` to `s4` at these minutes, without the (frame, source) pairs in `holes`.
fn observed(minutes: impl IntoIterator<Item = u32>, holes: &[(usize, usize)]) -> Field {
    let row = |(frame, minute): (usize, u32)| {
        let cell = |star: usize| {
            if holes.contains(&(frame + 1, star)) {
                ",".into()
            } else {
                format!(",1{star}.{frame:03}")
            }
        };
        format!(
            "{}{}\n",
            60_000.0 + f64::from(minute) / 1440.0,
            (0..5).map(cell).collect::<String>()
        )
    };
    field(
        "mjd,quasar,s1,s2,s3,s4\n".to_owned()
            + &minutes.into_iter().enumerate().map(row).collect::<String>(),
    )
}

#[track_caller]
fn one(field: Field, selection: &Selection) -> Session {
    let (mut made, _) = sessions(&[field], selection).unwrap();
    assert_eq!(made.len(), 1);
    made.remove(0)
}

fn sizes(minutes: impl IntoIterator<Item = u32>) -> Vec<usize> {
    one(observed(minutes, &[]), &Selection::default()).group_sizes
}

fn bursts(starts: &[u32], length: u32) -> Vec<u32> {
    starts.iter().flat_map(|&start| start..start + length).collect()
}

#[test]
fn groups() {
    assert_eq!((sizes(0..12), sizes(0..11)), (vec![5, 5, 2], vec![5, 6]));
    assert_eq!(sizes(bursts(&[0, 30, 60, 90], 3)), [3; 4]);
    assert_eq!(sizes(bursts(&[0, 30, 60], 4).into_iter().chain([90])), [4, 4, 5]);
    assert_eq!(sizes(bursts(&[0, 40], 12)), [5, 5, 5, 5, 4]);
    let labelled = field("time,q,group\n1,9,a\n2,9,a\n3,9,a\n4,9,b\n5,9,b\n6,9,b\n");
    assert_eq!(one(labelled.clone(), &Selection::default()).group_sizes, [3, 3]);
    let pairs = one(labelled, &Selection { group_size: Some(2), ..Default::default() });
    assert_eq!((pairs.group_sizes, pairs.grouping.as_str()), (vec![2; 3], "runs of 2 frames"));
}

#[test]
fn a_frame_goes_for_a_small_hole_and_a_star_for_a_large_one() {
    let holes: Vec<_> = (1..=8).map(|frame| (frame, 2)).chain([(10, 1), (12, 0)]).collect();
    let session = one(observed(0..20, &holes), &Selection::default());
    assert_eq!(
        (names(&session.stars), session.group_sizes),
        (vec!["s1", "s3", "s4"], vec![5, 5, 5, 3])
    );
    for note in ["(12): no usable value for quasar", "(10): no usable value for s1", "s2 lacks 8"] {
        assert_noted(&session.notes, note);
    }
    let named = one(
        observed(0..20, &holes),
        &Selection { stars: Some(strings("S4, s2")), ..Default::default() },
    );
    assert_eq!(
        (names(&named.stars), named.times.len(), named.target.mags[0]),
        (vec!["s4", "s2"], 11, 10.008)
    );
}

#[test]
fn clouded_frames_cost_no_star() {
    let holes: Vec<_> = (1..=6).flat_map(|frame| [(frame, 1), (frame, 2), (frame, 3)]).collect();
    let session = one(observed(0..20, &holes), &Selection::default());
    assert_eq!((session.stars.len(), session.times.len(), session.times[0]), (4, 14, 0.0));
}

#[test]
fn exclusions_count_frames_and_groups_as_the_file_has_them() {
    let selection = Selection {
        target: some("q"),
        control: some("s4"),
        exclude_stars: strings("s1"),
        exclude_frames: vec![12],
        exclude_groups: vec![2],
        ..Default::default()
    };
    let session = one(observed(bursts(&[0, 30, 60, 90], 3), &[(1, 0)]), &selection);
    assert_eq!(session.target.mags, [10.001, 10.002, 10.006, 10.007, 10.008, 10.009, 10.01]);
    assert_eq!(
        (session.group_sizes, names(&session.stars)),
        (vec![2, 3, 2], vec!["s2", "s3", "s4"])
    );
    assert_eq!(session.control.as_ref(), session.stars.last());
}

#[test]
fn nights() {
    let monitored = observed(bursts(&[0, 1440], 10).into_iter().chain([2880, 2881]), &[]);
    let (made, skipped) =
        sessions(std::slice::from_ref(&monitored), &Selection::default()).unwrap();
    assert_eq!(
        made.iter().map(|s| s.date.clone()).collect::<Vec<_>>(),
        [some("2023-02-25"), some("2023-02-26")]
    );
    assert_noted(&skipped, "night of 2023-02-27: 2 usable frames");
    assert_eq!(
        one(monitored, &Selection { nights: Nights::Together, ..Default::default() }).times.len(),
        22
    );

    let survey = observed(bursts(&[0, 1440, 2880], 4), &[]);
    assert_eq!(one(survey.clone(), &Selection::default()).group_sizes, [4; 3]);
    assert_eq!(
        sessions(&[survey], &Selection { nights: Nights::Split, ..Default::default() })
            .unwrap()
            .0
            .len(),
        3
    );
}

#[test]
fn only_fields_that_hold_the_target_are_used() {
    let rows = (1..5).map(|n| format!("A,x,{n},15\nA,120,{n},12\nB,y,{n}.5,16\nB,120,{n}.5,13\n"));
    let fields = read_with(
        "field,star,jd,mag\n".to_owned() + &rows.collect::<String>(),
        &Default::default(),
    )
    .unwrap();
    let (made, _) =
        sessions(&fields, &Selection { target: some("Y"), ..Default::default() }).unwrap();
    assert_eq!(
        (made.len(), &made[0].field, &made[0].stars[0].mags),
        (1, &some("B"), &vec![13.0; 4])
    );
    let error = sessions(&fields, &Selection::default()).unwrap_err();
    assert_mentions(&said(error), &["x, 120, y", "--target", "microvar scan"]);
}

#[test]
fn a_second_target_is_a_field_star_only_if_there_are_too_few_others() {
    let observed = |names: &[&str]| {
        let header: String = names.iter().map(|name| format!(",Source-Sky_{name}")).collect();
        let counts = ",10".repeat(names.len());
        field(format!("JD_UTC{header}\n1{counts}\n2{counts}\n"))
    };
    let enough = observed(&["T1", "T2", "C3", "C4", "C5"]);
    assert_eq!(names(&one(enough.clone(), &Selection::default()).stars), ["C3", "C4", "C5"]);
    let named = one(enough, &Selection { stars: Some(strings("T2,C3")), ..Default::default() });
    assert_eq!(names(&named.stars), ["T2", "C3"]);
    let few = one(observed(&["T1", "T2", "C3", "C4"]), &Selection::default());
    assert_eq!(names(&few.stars), ["T2", "C3", "C4"]);
    assert_noted(&few.notes, "used T2 as field stars");
}

#[test]
fn changes_of_set_up_follow_their_frames() {
    let conditions = |text: &str| {
        let selection = Selection { exclude_frames: vec![2], ..Default::default() };
        let session = one(field(text), &selection);
        session
            .conditions
            .iter()
            .map(|condition| format!("{} {:?}", condition.column, condition.values))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        conditions(
            "jd,target,c1,pier_side,ExpTime,x\n3,15,14,W,60,9\n1,15,14,E,30,5\n2,15,14,E,30,6\n"
        ),
        ["pier_side [101.0, 119.0]", "ExpTime [30.0, 60.0]", "x [5.0, 9.0]"]
    );
    let rows = (1..4).map(|n| format!("{n},c1,14,7{n}\n{n},target,15,2{n}\n"));
    assert_eq!(
        conditions(&format!("jd,star,mag,y\n{}", rows.collect::<String>())),
        ["y [21.0, 23.0]"]
    );
    let rows = (1..4).map(|n| format!("{n},10,1{n},20,5{n}\n"));
    let header = "JD_UTC,Source-Sky_C2,X(IJ)_C2,Source-Sky_T1,X(IJ)_T1";
    assert_eq!(
        conditions(&format!("{header}\n{}", rows.collect::<String>())),
        ["X(IJ)_T1 [51.0, 53.0]"]
    );
}

#[test]
fn impossible_selections_are_explained() {
    let cases = [
        (Selection { target: some("quaser"), ..Default::default() }, "did you mean `quasar`"),
        (Selection { stars: Some(strings("s1,target")), ..Default::default() }, "is the target"),
        (Selection { stars: Some(strings("s1,S1")), ..Default::default() }, "named twice"),
        (Selection { control: some("s9"), ..Default::default() }, "--control"),
        (Selection { exclude_stars: strings("s9"), ..Default::default() }, "--exclude-stars"),
        (Selection { exclude_frames: vec![11], ..Default::default() }, "from 1 to 10"),
        (Selection { exclude_groups: vec![0], ..Default::default() }, "from 1 to 2"),
        (Selection { exclude_groups: vec![1, 2], ..Default::default() }, "0 usable frames"),
        (Selection { group_size: Some(0), ..Default::default() }, "--group-size"),
    ];
    for (selection, part) in cases {
        assert_mentions(&said(sessions(&[observed(0..10, &[])], &selection).unwrap_err()), &[part]);
    }
}
