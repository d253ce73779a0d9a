//! The language server, spoken to directly. `external/neovim.lua` drives it from a real editor.

use std::io::{BufReader, Write};
use std::process::Stdio;

use lsp_server::Message;
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn it_serves_a_document_that_is_being_typed() {
    let sandbox = Sandbox::new();
    let uri = format!("file://{}", sandbox.path("experiments/not saved.mv").display())
        .replace(' ', "%20");
    let text = "use \"field.mv\"\nlet x = \"𝛼\" + nigth\nsimulation s {field:high_latitude\n  \n}\ntest t = enhanced_f(extrapolate: true)\n";
    let at = |id: u32, method: &str, line: u32, character: u32| json!({ "id": id, "method": format!("textDocument/{method}"), "params": { "textDocument": { "uri": uri }, "options": { "tabSize": 2, "insertSpaces": true }, "position": { "line": line, "character": character } } });
    let messages = [
        json!({ "id": 0, "method": "initialize", "params": { "capabilities": {} } }),
        json!({ "method": "initialized", "params": {} }),
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": { "uri": uri, "languageId": "microvar", "version": 1, "text": text } } }),
        at(1, "completion", 3, 2),
        at(2, "hover", 5, 22),
        at(3, "definition", 2, 25),
        at(4, "formatting", 0, 0),
        at(5, "hover", 99, 99),
        at(6, "rename", 0, 0),
        json!({ "id": 7, "method": "shutdown" }),
        json!({ "method": "exit" }),
    ];
    let mut server =
        sandbox.command(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    for message in messages.map(|message| message.to_string()) {
        write!(
            server.stdin.as_ref().unwrap(),
            "Content-Length: {}\r\n\r\n{message}",
            message.len()
        )
        .unwrap();
    }
    let mut output = BufReader::new(server.stdout.take().unwrap());
    let replies: Vec<Value> = std::iter::from_fn(|| Message::read(&mut output).unwrap())
        .map(|reply| json!(reply))
        .collect();
    assert!(server.wait().unwrap().success());

    let reply = |id: u32| replies.iter().find(|reply| reply["id"] == id).unwrap();
    let diagnostic = &replies[1]["params"]["diagnostics"][0];
    assert_eq!(diagnostic["message"], "unknown name `nigth`\nhint: did you mean `night`?");
    assert_eq!(diagnostic["range"]["start"], json!({ "line": 1, "character": 15 }));
    let labels: Vec<_> = reply(1)["result"]
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item["label"].as_str().unwrap())
        .collect();
    assert!(labels.contains(&"targets") && !labels.contains(&"nested_anova"), "{labels:?}");
    assert!(
        reply(2)["result"]["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("brightest comparison star")
    );
    assert!(
        reply(3)["result"]["uri"].as_str().unwrap().ends_with("/field.mv")
            && reply(3)["result"]["range"]["start"]["line"] == 1
    );
    assert!(
        reply(4)["result"][0]["newText"].as_str().unwrap().contains("{ field: high_latitude\n}")
    );
    assert!(reply(5)["result"].is_null() && reply(6)["error"].is_object());
}
