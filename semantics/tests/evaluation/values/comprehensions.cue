import "strings"

squares: [for n in [1, 2, 3] if n != 2 let s = n * n {s}] //= [1,9]
flipped: {for k, v in {a: "x", _h: "y", #d: "z", o?: "w"} {(v): k}} //= {"x":"a"}

// A condition sees what a later one adds.
chained: {if b {c: 1}, b: bool, if a {b: true}, a: true}
//= chained.c: 1
overridden: {port: *80 | int, if port == 443 {secure: true}, if tls {port: 443}, tls: true}
//= overridden.secure: true

#Template: {name?: string, if name != _|_ {greeting: "hi \(name)"}}
without: #Template //= {}
with: #Template & {name: "x"}
//= with.greeting: "hi x"

waiting: {flag: bool, if flag {a: 1}} //= incomplete
wrongKind: {if 1 {a: 1}} //= error
overNumber: [for n in 3 {n}] //= error

// A loop may feed the struct in which its source stands.
fed: {spec: names: ["a"], for n in spec.names {spec: ports: (n): 1}}
//= fed.spec.ports: {"a":1}

// A body that is not known yet is no struct.
_settings: {user: "u", password: string}
flags: strings.Join([for k, v in _settings {"\(k)=\(v)"}], " ") //= incomplete

// An absent operand makes the whole expression fail, even where the body might have declared it.
_extra: a: 1
guardedByAbsent: {#g?: q: 1, if (#g.q & 1) != _|_ {_extra & {}}} //= {}

// A reference still counts after its field has gained a constraint.
constrainedLate: {a: "x", b: a, if b == "x" {{b: string, c: b}}} //= {"a":"x","b":"x","c":"x"}

mayHaveFields: _ & {if false {a: 1}} //= {}
addsNothing: _ & {if false {}} //= incomplete

// A pattern adds no names, so it may depend on them.
groups: {first: ["a", "b"], second: ["a"]}
groups: [_]: [...or([for name, _ in members {name}])]
members: {a: {}, b: {}, [or(groups.first)]: x: 1, [or(groups.second)]: y: 1}
//= members: {"a":{"x":1,"y":1},"b":{"x":1}}

// A comparison with `_|_` finishes a struct, so the same comprehension cannot add to it.
testedThenTyped: {part: a: 1, if part != _|_ {part: a: string}} //= {"part":{"a":1}}
testedThenGrown: {part: a: 1, if part != _|_ {part: b: 2}} //= incomplete
testedAtom: {part: 1, if part != _|_ {part: >1}} //= error

// An optional field does not overturn a test for its absence.
absentThenOptional: {n?: int, if n == _|_ {n?: >0}} //= {}
embeddedInIdleBody: _ & {if false {{a: 1}}} //= {}

// What a condition has read takes nothing from its body.
readDefault: {mode: *"a" | string, if mode == "a" {mode: "b", seen: true}} //= {"mode":"a","seen":true}
testsItself: {n: 2, if testsItself != _|_ {n: 1}} //= {"n":2}
testsItselfAndGrows: {if testsItselfAndGrows != _|_ {n: 1}} //= incomplete
awaitsOwnField: {if awaitsOwnField.n != _|_ {n: 1}} //= incomplete
failedLastArm: [for name, _ in {n: "a", {n: 1} | null} {name}] //= error
testsOwnArm: {if testsOwnArm.p == _|_ {n: 1}} & ({} | null) //= {"n":1}
testsOwnOptional: {p?: 1, if p == _|_ {n: 1}} & ({} | null) //= {"n":1}
