concrete: ["strict"]
tags: ["env=prod"]
instances: [{files: ["set/**/*.cue"]}]
schemas: "data/*.yaml": "./schema:#Service"
severity: {
	"not-allowed":       "error"
	"missing-field":     "error"
	"empty-disjunction": "error"
	conflict:            "warning"
	invalid:             "error"
	cycle:               "error"
	syntax:              "error"
	unresolved:          "error"
	unused:              "off"
	incomplete:          "error"
	"undefined-field":   "information"
	"self-reference":    "warning"
	limit:               "warning"
	explicitopen:        "hint"
}
exclude: ["skipped"]
budget: {steps: 50M, memory: 1Gi, nesting: 1000, size: 64Mi, file: 32Mi}
inlayHints: {values: false, defaults: true, closedness: true}
hints: explicitopen: true
