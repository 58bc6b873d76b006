// The settings of cue-analyzer. A path is relative to the settings file, may hold
// the wildcards `*`, `?`, `[a-z]` and `**`, and covers all that lies below it.
#Settings: {
	// Folders whose packages must be concrete, as for `cue vet -c`. "." is the whole project.
	concrete?: [...string]

	// Tags for `@tag` and `@if`, as `-t` takes them: "env=prod", "debug".
	tags?: [...string]

	// The language version of files that stand outside a module and have no `@version`, such as "v0.17.0".
	languageVersion?: =~"^v0\\.([89]|[1-9][0-9])\\.[0-9]+(-[0-9A-Za-z.-]+)?$"

	// The version of `cue fmt` to format as. Without it, the module and its files tell.
	layout?: "v0.17" | "v0.18"

	// Sets of CUE files that form one instance, as if named together on a command line.
	instances?: [...{
		// The files of the set, or folders that hold them.
		files!: [...string]
	}]

	// Files, or folders of files, that are each built alone, whatever their package clause.
	standalone?: [...string]

	// The program that runs these files, if we know what it provides.
	host?: "kubevela"

	// What some other program provides.
	provided?: {
		// Names that no file declares, each with its schema, as "example.com/m/schema.#Context", or else "".
		names?: [string]: string
		// Import paths that are not on disk, each with all that lies below it.
		packages?: [...string]
	}

	// Which definition checks which JSON, YAML or TOML files: "deploy/*.yaml": "./schema:#Service".
	schemas?: [string]: string

	// The severity of each diagnostic code.
	severity?: #Severities

	// Severities for some files and folders alone. Of several entries that cover a file, the last counts.
	overrides?: [...{
		// The files, or folders that hold them.
		files!: [...string]
		// The severity of each diagnostic code there.
		severity!: #Severities
	}]

	// Files and folders in which nothing is reported.
	exclude?: [...string]

	// How much one evaluation may cost before it stops with a `limit` warning.
	budget?: {
		// Elementary steps.
		steps?: int & >0 & <1Pi
		// Bytes of values held at once, such as 2Gi.
		memory?: int & >0 & <1Pi
		// Levels of fields within fields.
		nesting?: int & >0 & <=1M
		// Bytes in one computed string or list; an element counts as 64.
		size?: int & >0 & <1Pi
		// Bytes in one CUE or data file.
		file?: int & >=1Mi & <=256Mi
	}

	// Which inlay hints an editor shows. All are on by default.
	inlayHints?: {
		// The result of an expression.
		values?: bool
		// The default that is in force.
		defaults?: bool
		// Whether a definition is closed or open.
		closedness?: bool
		// The parameter that an argument is given to.
		parameters?: bool
	}

	// Further hints in an editor. All are off by default.
	hints?: {
		// Marks the embeddings whose meaning the explicitopen experiment would change.
		explicitopen?: bool
		// Greys out the data that `trim` would remove.
		redundant?: bool
	}
}

#Severities: {
	"not-allowed"?:       #Severity
	"missing-field"?:     #Severity
	"empty-disjunction"?: #Severity
	conflict?:            #Severity
	invalid?:             #Severity
	cycle?:               #Severity
	syntax?:              #Severity
	unresolved?:          #Severity
	unused?:              #Severity
	incomplete?:          #Severity
	"undefined-field"?:   #Severity
	"self-reference"?:    #Severity
	dormant?:             #Severity
	limit?:               #Severity
	explicitopen?:        #Severity
	redundant?:           #Severity
}

#Severity: "error" | "warning" | "information" | "hint" | "off"
