use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_microvar");

/// A path in the repository.
pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The names of the files in a folder, sorted.
pub(crate) fn names(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.path().is_file());
    let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The rows of a CSV file in `tests/reference`.
pub(crate) fn reference(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(repository("tests/reference").join(name)).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(Into::into).collect()).collect()
}

/// The start of an experiment whose night is that of `tests/reference/simulated_rates.py`.
pub(crate) const NUMPY_NIGHT: &str = "
    field stars { star bright { mag: 16, noise: 4 mmag }, star twin { mag: 17, noise: 7 mmag } }
    schedule night { groups: 4, frames: 5 }
";

/// The rejections and the runs of one of that script's cases.
pub(crate) fn numpy_count(case: &str) -> (u64, u64) {
    let row = reference("simulated-rates.csv").into_iter().find(|row| row[0] == case).unwrap();
    (row[1].parse().unwrap(), row[2].parse().unwrap())
}

/// The rejections and the runs in a row of a simulation.
pub(crate) fn counted(row: &Value) -> (u64, u64) {
    (number(&row["rejections"]) as u64, number(&row["runs"]) as u64)
}

/// A temporary folder that holds a copy of `experiments/`.
pub(crate) struct Sandbox(TempDir);

#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.copy("experiments");
        sandbox
    }

    /// Copies the files of one of the repository's folders.
    pub(crate) fn copy(&self, folder: &str) {
        std::fs::create_dir_all(self.path(folder)).unwrap();
        for name in names(&repository(folder)) {
            std::fs::copy(repository(folder).join(&name), self.path(folder).join(name)).unwrap();
        }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub(crate) fn edit(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "{name} has no {from}");
        self.write(name, self.read(name).replacen(from, to, 1));
    }

    /// The name and text of each file in a folder.
    pub(crate) fn contents(&self, folder: &str) -> Vec<(String, String)> {
        let read = |name: String| (name.clone(), self.read(&format!("{folder}/{name}")));
        names(&self.path(folder)).into_iter().map(read).collect()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// Runs a command line, in which single quotes keep words together.
    pub(crate) fn run(&self, line: &str) -> Output {
        let words = line.split('\'').enumerate().flat_map(|(index, part)| {
            if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        Output::of(self.command(&words.collect::<Vec<_>>()))
    }

    /// Runs a shell script with `microvar` on the path, stopping at the first failure.
    pub(crate) fn shell(&self, script: &str) -> Output {
        let path = format!(
            "{}:{}",
            Path::new(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = Command::new("sh");
        command.args(["-ec", script]).current_dir(self.0.path()).env("PATH", path);
        Output::of(command)
    }

    /// The JSON of a command that must succeed.
    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --format json")).ok().out).unwrap()
    }
}

impl Output {
    fn of(mut command: Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap_or(-1), out, err }
    }

    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub(crate) fn ok(self) -> Self {
        self.exits(0)
    }

    /// Asserts that each text is on stdout or on stderr.
    #[track_caller]
    pub(crate) fn says(self, texts: &[&str]) -> Self {
        for text in texts {
            assert!(
                self.out.contains(text) || self.err.contains(text),
                "no `{text}` in:\n{}\n{}",
                self.out,
                self.err
            );
        }
        self
    }
}

pub(crate) fn rows<'a>(json: &'a Value, result: &str) -> &'a [Value] {
    json["results"][result].as_array().unwrap()
}

/// The one row whose cells read as these texts.
#[track_caller]
pub(crate) fn row<'a>(json: &'a Value, result: &str, cells: &[(&str, &str)]) -> &'a Value {
    let matches = |row: &&Value| {
        cells.iter().all(|(column, text)| row[column].to_string().trim_matches('"') == *text)
    };
    let found: Vec<_> = rows(json, result).iter().filter(matches).collect();
    assert_eq!(found.len(), 1, "rows of {result} with {cells:?}");
    found[0]
}

#[track_caller]
pub(crate) fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Asserts that a value agrees with a printed one to a relative tolerance.
#[track_caller]
pub(crate) fn assert_close(value: &Value, expected: &str, tolerance: f64) {
    let expected: f64 = expected.parse().unwrap();
    assert!(
        (number(value) - expected).abs() <= tolerance * expected.abs(),
        "{value} is not {expected}"
    );
}

/// A wide table of simulated frames two minutes apart, with white noise of 10 mmag.
/// `signal(source, frame)` is added to it, and NaN leaves a cell blank.
pub(crate) fn night(names: &[&str], frames: usize, signal: impl Fn(usize, usize) -> f64) -> String {
    let mut text = format!(
        "jd,airmass,{}\n",
        names.iter().map(|name| format!("\"{name}\",\"{name}_err\"")).collect::<Vec<_>>().join(",")
    );
    let noise = |name: &&str| {
        let mut deviates = Vec::new();
        microvar_sim::random::Stream::new(microvar_sim::random::Key::new(1, name, "test"), 0)
            .normals(frames, |_, z| deviates.push(0.01 * z.0[0]));
        deviates
    };
    let noise: Vec<_> = names.iter().map(noise).collect();
    for frame in 0..frames {
        text +=
            &format!("{:.6},{:.3}", 2_460_000.6 + frame as f64 / 720.0, 1.1 + frame as f64 / 100.0);
        for (source, noise) in noise.iter().enumerate() {
            let mag = 16.0 + 0.3 * ((source + 3) % 7) as f64 + noise[frame] + signal(source, frame);
            text += &if mag.is_nan() { ",,".into() } else { format!(",{mag:.4},0.01") };
        }
        text.push('\n');
    }
    text
}

pub(crate) fn wave(amplitude: f64, frame: usize) -> f64 {
    amplitude * libm::sin(frame as f64 / 5.0)
}
