//! Generated packages: one schema, and as many files of data as are asked for.

use std::path::Path;

use crate::{Result, shell};

const ITEMS_IN_A_FILE: usize = 10;

pub struct Workload {
    pub name: &'static str,
    schema: &'static str,
    /// The text of one item; `@N` stands for its number.
    item: &'static str,
}

pub const ALL: [Workload; 3] = [
    Workload {
        name: "catalog",
        schema: r#"
#Option: {
	description!: string
	required:     *false | bool
	unit?:        "bytes" | "seconds" | "events"
	type: {text: default?: string} | {count: {min: uint, max: >=min}} | {object: [string]: #Option}
}
#Component: {
	name:   =~"^[a-z][a-z0-9]*$"
	title!: string
	status: *"stable" | "beta" | "deprecated"
	options: [string]: #Option
	url: "https://example.test/\(status)/\(name)"
}
components: [string]~(Name,_): #Component & {name: Name}
"#,
        item: r#"
components: c@N: {
	title: "Component @N"
	options: {
		path: {description: "Where to write", required: true, type: text: default: "/var/@N"}
		size: {description: "How much", unit: "bytes", type: count: {min: 1, max: 1@N}}
		retry: {
			description: "What to do on failure"
			type: object: wait: {description: "How long", unit: "seconds", type: count: {min: 0, max: 60}}
		}
	}
}
"#,
    },
    Workload {
        name: "templates",
        schema: r#"
import "strings"

#App: {
	name:     string
	image!:   string
	replicas: *1 | int & >0
	ports: [string]: int & <65536
	env: [string]:   string
	let meta = {"name": name, labels: app: name}
	objects: deployment: {
		metadata: meta
		spec: "replicas": replicas
		spec: containers: [{
			"image": image
			"env": [for key, text in env {"name": strings.ToUpper(key), value: text}]
		}]
	}
	if len(ports) > 0 {
		objects: service: {metadata: meta, spec: "ports": [for key, number in ports {"name": key, port: number}]}
	}
}
apps: [string]~(Name,_): #App & {name: Name}
index: {for key, app in apps {(key): app.replicas}}
"#,
        item: r#"
apps: app@N: {
	image:    "registry.example.test/app:@N"
	replicas: 2
	ports: {http: 8080, metrics: 9090}
	env: {mode: "fast", shard: "@N"}
}
"#,
    },
    Workload {
        name: "unions",
        schema: r#"
#Common: {id?: string, timeout?: int | string, env?: [string]: string | number | bool}
#Step: {#Common..., kind: "run", script!: string, shell: *"sh" | "bash"} |
	{#Common..., kind: "use", action!: =~"@", with?: {...}} |
	{#Common..., kind: "wait", seconds!: uint} |
	{#Common..., kind: "group", steps!: [...#Step]}
#Job: {title!: string, needs?: string | [...string], runner: null | *"linux" | {labels!: [...string]}, steps!: [...#Step]}
jobs: [string]: #Job
"#,
        item: r#"
jobs: job@N: {
	title: "Job @N"
	needs: ["job0"]
	runner: labels: ["large"]
	steps: [
		{kind: "use", action: "checkout@v1", with: depth: 1},
		{kind: "run", script: "make @N", env: {level: 2, quiet: true}},
		{kind: "group", steps: [{kind: "wait", seconds: 5}, {kind: "run", script: "test", shell: "bash"}]},
	]
}
"#,
    },
];

impl Workload {
    pub fn write(&self, folder: &Path, files: usize) -> Result {
        std::fs::create_dir_all(folder.join("cue.mod"))?;
        let module = format!("module: \"bench.test\"\nlanguage: version: {:?}\n", shell::REFERENCE);
        std::fs::write(folder.join("cue.mod/module.cue"), module)?;
        std::fs::write(folder.join("schema.cue"), format!("package bench\n{}", self.schema))?;
        for file in 0..files {
            let numbers = file * ITEMS_IN_A_FILE..(file + 1) * ITEMS_IN_A_FILE;
            let items: String = numbers.map(|number| self.item.replace("@N", &number.to_string())).collect();
            std::fs::write(folder.join(format!("data{file}.cue")), format!("package bench\n{items}"))?;
        }
        Ok(())
    }
}
