package exec

Run: {
	$id: *"tool/exec.Run" | "exec"
	// The program and its arguments. A single string is split at white space.
	cmd: string | [string, ...string]
	// The folder to run in.
	dir?: string
	// The environment, by name or as NAME=value strings.
	env: *{[string]: string} | [...=~"="]
	// Constrain to string or bytes to capture the output.
	stdout: *null | string | bytes
	// Constrain to string or bytes to capture the error output.
	stderr: *null | string | bytes
	// What the program reads.
	stdin: *null | string | bytes
	// Whether the program exited with status 0.
	success: bool
	// Whether a failure stops the whole command.
	mustSucceed: *true | bool
}
