import "encoding/json"

#Point: {x: int, y?: int, tag?: name: string} //= closed
#Loose: {x: int, ...} //= open
#Map: [string]: int //= open
#Any: payload: _
#Prefixed: [=~"^x"]: int //= closed

typo: #Point & {x: 1, z: 2} //= error
deepTypo: #Point & {x: 1, tag: nmae: "a"} //= error
helpers: #Point & {x: 1, _note: 1, #Sub: 2, z?: 3} //= {"x":1}
loose: #Loose & {x: 1, z: 2} //= {"x":1,"z":2}
anything: #Any & {payload: a: b: 1} //= {"payload":{"a":{"b":1}}}
matched: #Prefixed & {xa: 1} //= {"xa":1}
unmatched: #Prefixed & {ya: 1} //= error
both: #Point & #Any & {x: 1} //= error

// close() closes one level.
shallow: close({a: b: 1}) & {a: c: 2} //= {"a":{"b":1,"c":2}}
shallowTypo: close({a: b: 1}) & {c: 2} //= error

// An embedding allows its neighbours, and closes them.
wider: {#Point, x: 1, z: 2} //= {"x":1,"z":2}
//= wider: closed
widerTypo: wider & {w: 1} //= error
siblings: {#Point, #Any, x: 1, payload: 2} //= closed
lifted: {#Point, #Loose, x: 1} //= open

// Selecting through a regular field drops closedness.
#Outer: n: a: 1
outer: #Outer & {}
selected: outer.n & {z: 1} //= {"a":1,"z":1}
unified: outer & {n: z: 1} //= error
fromDefinition: #Outer.n & {z: 1} //= error

fixed: [1, 2] & [1, 2, 3] //= error
tail: [...#Point] & [{x: 1}, {x: 2, z: 1}] //= error
//= tail.0: {"x":1}

// A call of close() at the top of a definition takes its place.
#Flat: {s: w?: int} & close({s?: _})
flat: #Flat & {s: q: 1} //= {"s":{"q":1}}
flatArgument: close(#Outer) & {n: q: 1} //= {"n":{"a":1,"q":1}}
#Host: {s: w?: int, close({})}
host: #Host & {s: q: 1} //= {"s":{"q":1}}
hostAtTop: #Host & {q: 1} //= error

// A definition without a struct closes nothing that embeds it.
#Top: _
topEmbedded: {#Top, a: 1} & {b: 2} //= {"a":1,"b":2}

// A selector that finds nothing in a closed struct is an error, wherever that struct stands.
early: #Late.nope //= error
#Late: a: 1
late: #Late.nope //= error
operand: (#Late & {}).nope //= incomplete

// A value that is embedded twice is no evidence for itself.
#Either: {a: int} | *{b: 2}
_holder: inner: {a: 1} & #Either
embeddedTwice: {for _ in [1, 2] {_holder}} //= {"inner":{"a":1}}

// A selector into an expression fails at once only if the definition is composed.
#Whole: a: 1
#Composed: {#Whole, b: 1}
fromWhole: (#Whole & {}).nope //= incomplete
fromComposed: (#Composed & {}).nope //= incomplete
fromLiteral: {#Whole}.nope //= incomplete

// What is selected from an expression leaves that expression's closedness behind, unless a `let` names it.
#Function: {in: {a?: int}, out: in}
fromCall: (#Function & {in: b: 1}).out //= {"b":1}
computedWith: (#Function & {in: b: 1}).out.b + 1 //= 2
let named = #Function & {in: b: 1}
throughLet: named.in //= error
copiedInLet: named.out & {} //= {"b":1}

// A library function reads an expression without asking what it allows.
let extended = #Whole & {b: 2}
encoded: json.Marshal(extended) //= "{\"a\":1,\"b\":2}"
exposed: extended //= error

// A definition counts once, as it was first met.
#Once: a?: int
embeddedFirst: {#Once, b: 1} & #Once //= {"b":1}
embeddedLast: #Once & {#Once, b: 1} //= error
beforeTail: [...#Once] & [{#Once, b: 1}] //= [{"b":1}]
beforeArm: (null | #Once) & {#Once, b: 1} //= {"b":1}
#Twice: {#Once, c?: int}
#Again: {#Once, c?: int}
rejoined: #Twice & #Again & {a: 1} //= {"a":1}

// What relaxed a field stays behind when it is copied.
#Slots: slot: [string]: {...}
#Filled: {#Slots, if true {slot: one: #Once & {}}}
relaxed: #Filled & {slot: one: z: 1} //= {"slot":{"one":{"z":1}}}
copiedOut: relaxed.slot.one & {} //= error
loopedOut: [for slot in relaxed.slot {slot}] //= error

// A neighbouring `...` does not reach into an embedded conjunction.
besideEllipsis: {#Once & {z: 1}, ...} //= error
givenBeside: {#Once & {}, z: 1, ...} //= {"z":1}

// In an incomplete struct, only a stray that has parts is refused.
#Waiting: {on: bool, if on {a: 1}}
strayAtom: #Waiting & {z: 1} //= incomplete
strayStruct: #Waiting & {z: y: 1} //= error

#Mirror: name: name
mirrored: #Mirror & {name: "a"} //= error
#Chosen: close(*{} | null)
chosenTypo: #Chosen & {z: 1} //= error

// A value that is handed on through typed parameters still has its errors, and gains those of a new type.
#Takes: {#in: #Point, #all: [...#Point], ok: true}
_good: #Point & {x: 1}
_goods: [_good & {}]
_bad: {x: 1, z: 2}
handedOn: #Takes & {#in: _good, #all: _goods} //= {"ok":true}
newlyTyped: #Takes & {#in: _bad} //= error
_bads: [_bad & {}]
newlyTypedList: #Takes & {#all: _bads} //= error

// A literal that embeds a definition is open to the rest of a literal around it that embeds too.
#Part: a?: int
_extended: {#Part, b: 1}
extendedAlone: _extended & {c: 1} //= error
extendedInLoop: {for name in ["x"] {(name): _extended & {c: 1}}} //= {"x":{"b":1,"c":1}}
extendedFromOutside: {for name in ["x"] {(name): _extended}} & {x: c: 1} //= error
#Extended: {#Part, b: 1}
definedInLoop: {for name in ["x"] {(name): #Extended & {c: 1}}} //= error
extendedFirst: {_extended, c: 1} & _extended //= {"b":1,"c":1}

// A `...` beside an embedded value does not let in what that value itself brings.
#Anything: {...}
#Kinded: kind?: string
#Patched: {patch: _, made: #Anything, if true {made: #Kinded & patch}}
patched: #Patched & {patch: kind: "a"}
//= patched.patch: closed

// A struct is not checked while its condition waits, nor a field while its validator does.
#OnlyP: p?: 1
waits: #OnlyP & {on: bool, if on {}} //= incomplete
decided: #OnlyP & {on: true, if on {}} //= error

// A field that is nothing but itself declares nothing.
#Selfish: a: b: a.b
selfish: #Selfish & {} //= error

#Whatever: _
_embedsTop: {#Whatever, a: 1}
topBeside: {#Whatever, a: 1} & {b: 1} //= {"a":1,"b":1}
topReferred: _embedsTop & {b: 1} //= error
lastArmIsClosed: close({a: 1, null | {}}) & {b: 1} //= error

// A stray field passes while its own value is incomplete, but not if it only names such a value.
#Nothing: {}
_waiting: {}.later
strayReference: #Nothing & {a: _waiting} //= error

#Matched: matchN(1, [{}])
_embedsValidator: {#Matched, a: 1}
validatorStaysOpen: _embedsValidator & {b: 1} //= {"a":1,"b":1}

// An embedding does not relax what it unifies with `matchN`.
matchedWithin: {a: 1, #Nothing & matchN(1, [{}])} //= error
matchedBeside: {a: 1, #Nothing, matchN(1, [{}])} //= {"a":1}

// A `...` that is unified with an embedded definition does not open it; one beside it does.
#Plain: p?: 1
unifiedEllipsis: {#Plain & {...}} & {z: 1} //= error
siblingEllipsis: {#Plain, {...}} & {z: 1} //= {"z":1}

// A definition that is embedded twice still judges what passes through it.
#Pass: {given: _, sent: given}
#Louder: {#Pass, sent: {...}}
_passed: {#Pass, #Louder} & {given: to: (#Plain | close({n: 1})) & {p: 1}}
passed: _passed.sent //= {"to":{"p":1}}

// A field that only a sibling's pattern lets in is as closed as the definition beside it.
_wrapper: part: #Plain
viaPattern: {_wrapper, part: [string]: {}} & {part: z: deep: 1} //= error

// `close` waits for a struct where there is only a validator.
closedValidator: close(matchN(1, [{}])) //= incomplete

// What is no struct or list passes through close().
closedScalar: close(int) & 1 //= 1
closedTop: close(_) & {a: 1} //= {"a":1}
