//! A program that was written against the library of the first release, and uses all of it. It
//! must go on compiling and passing as it is.

use std::error::Error as StdError;
use std::fmt::Debug;
use std::path::{Path, PathBuf};

use microvar::{Cell, Error, Experiment, Night, ReadOptions, Row, Table, TestResult};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/stored").join(name)
}

#[test]
fn the_types_keep_their_traits() {
    fn shareable<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    fn storable<T: PartialEq + serde::Serialize + serde::de::DeserializeOwned>() {}
    shareable::<(Cell, Error, Experiment, Night, ReadOptions, Row<'static>, Table, TestResult)>();
    storable::<(Cell, Table)>();
    let error: Box<dyn StdError + Send + Sync> =
        microvar::run("absent.mv", &[]).unwrap_err().into();
    assert!(error.to_string().starts_with("error: cannot read absent.mv"), "{error}");
}

#[test]
fn a_night_is_built_and_tested() -> Result<(), Error> {
    let times: Vec<f64> = (0..10).map(|frame| 60.0 * f64::from(frame)).collect();
    let target = [17.01, 17.00, 16.99, 17.00, 17.01, 17.06, 17.05, 17.07, 17.06, 17.05];
    let star = [16.00, 16.01, 16.00, 15.99, 16.00, 16.01, 16.00, 16.00, 15.99, 16.00];
    let mut night = Night::new(&times, "quasar", &target, Some(&[0.01; 10]))?;
    night.add_star("s1", &star, None)?;
    assert_eq!((night.target(), night.stars(), night.times()), ("quasar", vec!["s1"], &times[..]));
    assert_eq!((night.mags("s1"), night.mags("s2")), (Some(&star[..]), None));
    assert_eq!((night.date(), night.band(), night.notes()), (None, None, &[][..]));

    let result = night.test("nested_anova")?;
    let TestResult { statistic, df1, df2, p, log10_p, .. } = result;
    // The group means are 1.002 and 1.058, and the mean square within groups is 0.00012.
    assert!((statistic - 0.00784 / 0.00012).abs() < 1e-6, "{statistic}");
    assert_eq!((df1, df2, result), (Some(1.0), Some(8.0), night.test("anova")?));
    assert!((libm::log10(p) - log10_p).abs() < 1e-12);
    assert!(night.test("enhanced_f").unwrap_err().to_string().contains("too few stars"));
    assert!(night.add_star("s1", &star, None).is_err());
    Ok(())
}

#[test]
fn a_file_is_read() -> Result<(), Error> {
    let mut options = ReadOptions::default();
    options.target = Some("s1".into());
    options.stars = Some(vec!["s3".into(), "s2".into()]);
    options.filters = Vec::<(String, String)>::new();
    options.group_size = Some(7_usize);
    let nights: Vec<Night> = microvar::read(stored("v1-night.csv"), &options)?;
    assert_eq!((nights[0].target(), nights[0].stars()), ("s1", vec!["s3", "s2"]));
    assert_eq!((nights[0].date(), nights[0].test("anova")?.df1), (Some("2023-02-25"), Some(4.0)));
    Ok(())
}

#[test]
fn an_experiment_is_run() -> Result<(), Error> {
    let experiment: Experiment = microvar::run(stored("v1-seeded.mv"), &["seed=2"])?;
    assert!(experiment.names().any(|name: &str| name == "replay.summary"));
    let (warnings, failed): (&[String], &[String]) =
        (experiment.warnings(), experiment.failed_claims());
    assert!(warnings.iter().any(|text| text.starts_with("the C-test is not a valid test")));
    assert!(failed.is_empty() && experiment.result("absent").is_none());

    let table: &Table = experiment.result("injection").unwrap();
    let Table { columns, keys, rows } = table.clone();
    assert_eq!(keys, ["target", "test", "stars", "alpha"]);
    assert_eq!(*table, Table { columns, keys, rows });
    assert_eq!((table.column("test"), table.column("absent")), (Some(1), None));
    assert_eq!(table.filter(|row: Row| row.text("test") == "anova").rows, Table::default().rows);
    assert_eq!((table.head(1).records().len(), table.head(0).iter().count()), (1, 0));

    let row: Row = table.iter().next().unwrap();
    assert_eq!((row.number("runs"), row.text("test")), (Some(2000.0), "nested_anova"));
    assert_eq!((row.get("absent"), row.number("absent")), (&Cell::Null, None));
    assert_eq!((row.text("absent"), row.show("alpha")), ("", "0.01".into()));
    assert_eq!(row.label(), "target: injected, test: nested_anova, stars: 5, alpha: 0.01");
    assert_eq!(serde_json::to_value(row).unwrap()["runs"], 2000);
    Ok(())
}

#[test]
fn cells_are_made_and_shown() {
    let made: [Cell; 6] =
        [true.into(), 3_usize.into(), 4_u64.into(), 0.5.into(), "a".into(), Some(1.5).into()];
    let [a, b] = [Cell::Text("a".into()), Cell::Number(1.5)];
    assert_eq!(
        made,
        [Cell::Bool(true), Cell::Integer(3), Cell::Integer(4), Cell::Number(0.5), a, b]
    );
    assert_eq!(made.clone().map(|cell| cell.to_string()), ["true", "3", "4", "0.5", "a", "1.5"]);
    assert_eq!((made[1].number(), Cell::from(String::from("b")).text()), (Some(3.0), Some("b")));
    assert_eq!(Cell::from(f64::NAN), Cell::Null);
}
