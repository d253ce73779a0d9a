//! Submits the shards as a job array, with a merge that depends on it. Slurm does the scheduling.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use microvar::engine::{Failure, Finished, Identity, Runner, ShardFile, Snapshot, merge, store};
use microvar_eval::{Inputs, digest};

use super::Cluster;
use crate::console;
use crate::status::Outcome;

/// How often one command submits a shard that keeps failing.
const ATTEMPTS: usize = 3;

/// `text` as one word of a shell script.
fn quoted(path: &Path) -> Outcome<String> {
    let text = path
        .to_str()
        .ok_or_else(|| Failure::new(format!("the path {} is not plain text", path.display())))?;
    Ok(format!("'{}'", text.replace('\'', "'\\''")))
}

/// The folder of one piece of work, which all nodes must be able to reach.
struct JobFolder<'a> {
    cluster: &'a Cluster,
    folder: PathBuf,
    count: u64,
}

pub(super) fn run(
    cluster: &Cluster,
    runner: &Runner,
    inputs: &Inputs,
) -> Outcome<Option<Finished>> {
    let (plan, count) = (runner.plan(inputs)?, cluster.shards.unwrap_or(8));
    let program =
        std::env::current_exe().map_err(Failure::io("find", Path::new("this program")))?;
    let identity = format!(
        "{:?} {count} {}",
        Identity::new(&plan)?,
        digest(std::fs::read(&program).map_err(Failure::io("read", &program))?)
    );
    let home = store::beside(&inputs.path, ".microvar-slurm");
    let folder = std::path::absolute(home.join(&digest(identity)[..16]))
        .map_err(Failure::io("find", &home))?;
    store::private_folder(&folder).map_err(Failure::io("create", &folder))?;
    let work = JobFolder { cluster, folder, count };
    work.write_scripts(&Snapshot::new(inputs, &plan)?, &program)?;

    for attempt in 0..=ATTEMPTS {
        while work.is_queued()? {
            if cluster.no_wait {
                console::note(&format!(
                    "queued in {}; run this command again to collect the results",
                    work.folder.display()
                ));
                return Ok(None);
            }
            std::thread::sleep(Duration::from_secs(2));
        }
        let missing: Vec<_> = (1..=count)
            .filter(|&index| {
                !ShardFile::read(&work.shard(index)).is_ok_and(|file| file.shard.index == index)
            })
            .collect();
        if missing.is_empty() {
            // Captions and claims may have been edited since, so the text at hand is the one to use.
            return merge(
                runner,
                &(1..=count).map(|index| work.shard(index)).collect::<Vec<_>>(),
                Some(plan),
            )
            .map(Some);
        } else if attempt < ATTEMPTS {
            work.submit(&missing)?;
        }
    }
    Err(Failure::new(format!("some shards are still missing after {ATTEMPTS} submissions"))
        .hint(format!("their logs are in {}", work.folder.display())))
}

impl JobFolder<'_> {
    fn shard(&self, index: u64) -> PathBuf {
        self.folder.join(format!("shard-{index}.json"))
    }

    fn write_scripts(&self, snapshot: &Snapshot, program: &Path) -> Outcome<()> {
        let (start, program, count) = (
            format!("#!/bin/sh\nset -e\ncd {}\n", quoted(&self.folder)?),
            quoted(program)?,
            self.count,
        );
        let files = [
            (
                "experiment.json",
                serde_json::to_string(snapshot).map_err(|error| Failure::new(error.to_string()))?,
            ),
            (
                "task.sh",
                format!(
                    "{start}exec {program} task experiment.json \"$SLURM_ARRAY_TASK_ID/{count}\" \"shard-$SLURM_ARRAY_TASK_ID.json\"\n"
                ),
            ),
            // Status 1 is a failed claim, and the results are whole all the same.
            (
                "merge.sh",
                format!(
                    "{start}{program} merge shard-*.json --format json >merging || [ $? = 1 ]\nmv merging results.json\n"
                ),
            ),
        ];
        files
            .iter()
            .try_for_each(|(name, text)| store::replace(&self.folder.join(name), text.as_bytes()))
    }

    fn command(&self, program: &str, arguments: &[String]) -> Outcome<String> {
        let output = Command::new(program)
            .args(arguments)
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .output();
        let output = output.map_err(|error| {
            Failure::new(format!("cannot run {program}: {error}"))
                .hint("`--executor slurm` needs Slurm's commands on the PATH")
        })?;
        if !output.status.success() {
            return Err(Failure::new(format!(
                "{program} failed: {}",
                String::from_utf8_lossy(&output.stderr).trim()
            )));
        }
        Ok(String::from_utf8_lossy(&output.stdout).trim().into())
    }

    /// Both jobs carry this name, which is how a later command finds them.
    fn job_name(&self) -> String {
        format!("microvar-{}", &digest(self.folder.to_string_lossy().as_bytes())[..12])
    }

    fn is_queued(&self) -> Outcome<bool> {
        Ok(!self
            .command(
                "squeue",
                &["--noheader".into(), "--format=%i".into(), format!("--name={}", self.job_name())],
            )?
            .is_empty())
    }

    /// The user's options come first, so that those which the scheme relies on have the last word.
    fn sbatch(&self, log: &str, own: String, script: &str) -> Outcome<String> {
        let needed =
            ["--parsable".into(), format!("--job-name={}", self.job_name()), own, script.into()];
        let arguments = [&[format!("--output={log}")], &self.cluster.sbatch[..], &needed].concat();
        let answer = self.command("sbatch", &arguments)?;
        Ok(answer.lines().last().unwrap_or_default().split(';').next().unwrap_or_default().into())
    }

    fn submit(&self, missing: &[u64]) -> Outcome<()> {
        missing.iter().for_each(|&index| _ = std::fs::remove_file(self.shard(index)));
        let ranges = missing.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        let tasks = ranges.collect::<Vec<_>>().join(",");
        let array = self.sbatch("task-%a.log", format!("--array={tasks}"), "task.sh")?;
        let merge =
            self.sbatch("merge.log", format!("--dependency=afterany:{array}"), "merge.sh")?;
        console::note(&format!(
            "submitted shards {tasks} of {} as job {array}, and their merge as job {merge}",
            self.count
        ));
        Ok(())
    }
}
