//! Everything that the manual shows is run. `sh`, `console` and `mv` blocks are run here. `bash` blocks
//! need cargo, pip or Slurm, so CI's scripts run their lines; CI also runs the Python and Lua blocks.

use crate::support::*;

fn pages() -> Vec<(String, String)> {
    let paths = names(&repository("docs"))
        .into_iter()
        .filter(|name| name.ends_with(".md"))
        .map(|name| format!("docs/{name}"))
        .chain(["README.md".into()]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(repository(&path)).unwrap())).collect()
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

#[cfg(unix)]
#[test]
fn every_command_and_experiment_in_the_manual_runs() {
    let scripts = [".ci", "tests/external"]
        .map(repository)
        .map(|folder| {
            names(&folder)
                .iter()
                .map(|name| std::fs::read_to_string(folder.join(name)).unwrap())
                .collect::<String>()
        })
        .concat();
    for (path, page) in pages() {
        let mut script = String::new();
        for (language, text) in blocks(&page) {
            match language {
                "sh" => script += text,
                "console" => {
                    let (command, answer) = text.split_once('\n').unwrap();
                    let printed = Sandbox::new().shell(command.trim_start_matches("$ ")).ok().out;
                    assert!(printed.starts_with(answer), "{path}: `{command}` prints\n{printed}");
                }
                "mv" => {
                    let sandbox = Sandbox::new();
                    sandbox.write("example.mv", text);
                    sandbox.run("build example.mv").ok();
                    sandbox.run("fmt --check example.mv").ok();
                }
                "bash" => text.lines().for_each(|line| {
                    assert!(scripts.contains(line), "{path}: CI does not run `{line}`")
                }),
                other => assert!(
                    ["python", "lua"].contains(&other),
                    "{path}: nothing runs a `{other}` block"
                ),
            }
        }
        Sandbox::new().shell(&script).ok();
    }
}

#[test]
fn the_reference_is_current() {
    let stored = std::fs::read_to_string(repository("docs/reference.md")).unwrap();
    assert!(
        Sandbox::new().run("reference").ok().out == stored,
        "docs/reference.md is stale: run `just reference`"
    );
}

#[test]
fn every_link_leads_somewhere() {
    for (path, page) in pages() {
        let links = page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.starts_with("http"));
        for (file, anchor) in links.map(|link| link.split_once('#').unwrap_or((link, ""))) {
            let target = if file.is_empty() {
                repository(&path)
            } else {
                repository(&path).with_file_name(file)
            };
            let bytes = std::fs::read(&target).unwrap_or_else(|_| panic!("{path} links to {file}"));
            let text = String::from_utf8_lossy(&bytes);
            let mut headings = text.lines().filter(|line| line.starts_with('#')).map(|line| {
                line.replace(['#', '`', '.'], "").trim().to_lowercase().replace(' ', "-")
            });
            assert!(
                anchor.is_empty() || headings.any(|heading| heading == anchor),
                "{path} links to {file}#{anchor}"
            );
        }
    }
}
