package file

Read: {
	$id:      "tool/file.Read"
	filename: !=""
	// What the file holds. Constrain it to string for text.
	contents: *bytes | string
}

Append: {
	$id:      "tool/file.Append"
	filename: !=""
	// The mode of the file, if it has to be created.
	permissions: *0o666 | int
	contents:    bytes | string
}

Create: {
	$id:      "tool/file.Create"
	filename: !=""
	// The mode of the file, if it does not exist yet.
	permissions: *0o666 | int
	contents:    bytes | string
}

Symlink: {
	$id: "tool/file.Symlink"
	// The link to create.
	filename: !=""
	// What the link points to.
	target: !=""
}

Glob: {
	$id:  "tool/file.Glob"
	glob: !=""
	// The paths that match.
	files: [...string]
}

Mkdir: {
	$id:  "tool/file.Mkdir"
	path: string
	// Whether missing folders above it are created too.
	createParents: *false | bool
	permissions:   *0o777 | int
}

MkdirAll: Mkdir & {createParents: true}

MkdirTemp: {
	$id: "tool/file.MkdirTemp"
	// Where to create it; empty for the system's temporary folder.
	dir: *"" | string
	// Its name, in which the last * becomes random text.
	pattern: *"" | string
	// The folder that was created.
	path: string
}

RemoveAll: {
	$id:  "tool/file.RemoveAll"
	path: string
	// False if there was nothing to remove.
	success: bool
}
