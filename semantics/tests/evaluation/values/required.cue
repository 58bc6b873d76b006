// A `!` field is filled by data, and by nothing else.
#Job: {kind!: string, retries: *0 | int}
filled: #Job & {kind: "build"} //= {"kind":"build","retries":0}
unfilled: #Job & {} //= incomplete
byOptional: #Job & {kind?: "build"} //= incomplete
wrong: #Job & {kind: 1} //= error

// A reference to one that nothing fills is incomplete, but brings its constraint.
read: #Job.kind //= incomplete
readAs: #Job.kind & 1 //= error
looped: [for name, _ in unfilled {name}] //= incomplete

// One that a closed struct refuses drops an arm.
chosen: (#Job | {other?: 1}) & {other!: 1, other: 1} //= {"other":1}
