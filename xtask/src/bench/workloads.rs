//! Generated packages: one schema, and as many files of data as are asked for.

use std::path::Path;

use crate::{Result, shell};

const ITEMS_IN_A_FILE: usize = 10;
/// The packages that a gathered workload is spread over.
const TEAMS: usize = 8;

pub struct Workload {
    pub name: &'static str,
    schema: &'static str,
    /// The text of one item; `@N` stands for its number.
    item: &'static str,
    /// The schema and each group of items are packages, which one more package gathers.
    is_gathered: bool,
}

pub const ALL: [Workload; 4] = [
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
        is_gathered: false,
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
        is_gathered: false,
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
        is_gathered: false,
    },
    Workload {
        name: "fleet",
        schema: r#"
#Port: {name!: string, port!: int & >0 & <65536, protocol: *"TCP" | "UDP"}
#Meta: {name!: string, namespace: *"default" | string, labels: [string]: string}
#Instance: {
	config: {name: string, team!: string, image!: string, replicas: *1 | uint, ports: [...#Port], public: *false | bool}
	let meta = #Meta & {name: config.name, labels: {app: config.name, team: config.team}}
	objects: deployment: {
		kind:     "Deployment"
		metadata: meta
		spec: {replicas: config.replicas, selector: meta.labels}
		spec: containers: [{name: config.name, image: config.image, ports: config.ports}]
	}
	objects: service: {kind: "Service", metadata: meta, spec: {selector: meta.labels, ports: config.ports}}
	if config.public {
		objects: ingress: {kind: "Ingress", metadata: meta, hosts: [for p in config.ports {"\(p.name).example.test"}]}
	}
}
"#,
        item: r#"
apps: app@N: config: {
	team:   "team@N"
	image:  "registry.example.test/app:@N"
	public: true
	ports: [{name: "http", port: 8080}, {name: "metrics", port: 9090}]
}
"#,
        is_gathered: true,
    },
];

impl Workload {
    pub fn write(&self, folder: &Path, files: usize) -> Result {
        let write = |name: &str, text: String| {
            std::fs::create_dir_all(folder.join(name).parent().unwrap_or(folder))?;
            std::fs::write(folder.join(name), text)
        };
        write("cue.mod/module.cue", format!("module: \"bench.test\"\nlanguage: version: {:?}\n", shell::REFERENCE))?;
        let items = |file: usize| -> String {
            let numbers = file * ITEMS_IN_A_FILE..(file + 1) * ITEMS_IN_A_FILE;
            numbers.map(|number| self.item.replace("@N", &number.to_string())).collect()
        };
        if !self.is_gathered {
            write("schema.cue", format!("package bench\n{}", self.schema))?;
            return Ok((0..files)
                .try_for_each(|it| write(&format!("data{it}.cue"), format!("package bench\n{}", items(it))))?);
        }
        write("schema/schema.cue", format!("package schema\n{}", self.schema))?;
        let each = "import \"bench.test/schema\"\napps: [string]~(Name,_): schema.#Instance & {config: name: Name}";
        let (mut imports, mut gathered) = (String::new(), String::new());
        for file in 0..files {
            let team = file % TEAMS;
            write(&format!("team{team}/apps{file}.cue"), format!("package team{team}\n{}", items(file)))?;
        }
        for team in 0..TEAMS {
            write(&format!("team{team}/team.cue"), format!("package team{team}\n{each}\n"))?;
            imports += &format!("import \"bench.test/team{team}\"\n");
            gathered += &format!("apps: team{team}.apps\n");
        }
        let objects = "objects: [for app in apps for object in app.objects {object}]";
        Ok(write("fleet.cue", format!("package bench\n{imports}{gathered}{objects}\n"))?)
    }
}
