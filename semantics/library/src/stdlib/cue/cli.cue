package cli

Print: {
	$id: *"tool/cli.Print" | "print"
	// What to show; a newline is added.
	text: string
}

Ask: {
	$id: "tool/cli.Ask"
	// The question to show.
	prompt: string
	// The answer. Constrain it to bool for a yes-or-no question.
	response: string | bool
}
