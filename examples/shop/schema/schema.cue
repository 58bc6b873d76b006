// Package schema says what a shop's services look like.
package schema

// A program that serves requests.
#Service: {
	// The container image to run.
	image!: string

	// The port that it listens on.
	port: *8080 | int & >0 & <65536

	// Where it runs.
	tier: *"staging" | "production"

	labels?: #Labels
}

// Any names, each with a text.
#Labels: [string]: string
