// An absent field is an error in a closed struct that comes earlier, or that `close` made.
#Earlier: a: 1
_open: a: 1
#Copy: _open
fromEarlier: #Earlier.z //= error
fromCopy: #Copy.z //= error
fromLater: #Later.z //= incomplete
fromClose: _closed.z //= error
fromRepeated: (#Earlier & #Earlier).z //= error
#Later: a: 1
_closed: close({a: 1})

// A struct that comes later may be incomplete elsewhere.
early: #Waiting.n //= 1
#Waiting: {n: 1, on: bool, if on {a: 1}}
late: #Waiting.n //= incomplete

// Only an expression within another is checked in full.
#Inner: {n: 1, out: n}
#Outer: out: (#Inner & {z: 1}).out
called: (#Inner & {z: 1}).out //= 1
nested: (#Outer & {}).out //= error

// The conditions of a struct come before its fields.
beforeFields: {part: #Earlier & {}, if part.z {b: 1}} //= incomplete

// A `let` has its place among the fields, and what is embedded comes after them.
letLater: {n: Part.z, let Part = #Earlier & {a: 1}} //= incomplete
letEarlier: {let Part = #Earlier & {a: 1}, n: Part.z} //= error
#Nested: inner: a: 1
embeddedLater: X={#Nested, n: X.inner.z} //= incomplete
copyLater: {n: part.inner.z, part: {#Nested}} //= incomplete

// The first use of a disjunction misses its default, if it selects through a field that only names it.
firstUse: chosen.size //= incomplete
secondUse: chosen.size //= 1
firstElement: row[0] //= incomplete
tested: {if flag.on != _|_ {a: 1}} //= incomplete
unified: helped.size //= 2
usedBefore: {spare?: #Spare}
afterUse: spare.size //= 3
chosen: #Chosen
row:    #Row
flag:   #Flag
helped: #Helped & {}
spare:  #Spare
#Chosen: *{size: 1} | null
#Row: *[1] | [2]
#Flag: *{on: true} | null
#Helped: *{size: 2} | null
#Spare: *{size: 3} | null

// Even `_` makes a definition's field closed to a selector.
#Getter: {in: _, out: in.name}
#Indexer: {in: _, let In = in, out: In["name"]}
_argument: nmae: 1
fromTop: (#Getter & {in: nmae: 1}).out //= error
fromShared: #Indexer & {in: _argument} //= error
fromOpened: (#Getter & {in: {nmae: 1, ...}}).out //= incomplete

// A scalar may yet gain a hidden field.
_three: 3
fromScalar: _three._unit //= incomplete

// Literals that clash beside a disjunction go unnoticed in an expression; a clash with an arm does not.
besideClash: ({a: 1, a: 2, b: 1} & ({} | {c: 1})).b //= 1
armClash: (({a: 1, b: 1} | null) & {a: 2}).b //= error
#Small: n?: 1
inExpression: {inner: #Small & {}}.inner.other //= incomplete
_unknown: _
sliced: _unknown[0:1] //= error

computedTest: {if {n: 1 + 1}.n != _|_ {}} //= incomplete
writtenTest: {n: 2}.n != _|_ //= true

_small: #Small
namedTwice: (_small & #Small).other //= error
aliasedLater: (_tiny & #Small).other //= incomplete
_tiny: #Small
intoConjunction: and([{n: 1}]).n //= incomplete
intoScalar: {n?: 1, 2}.n //= error

// A definition that only repeats an open struct beside it does not make an absent field final.
_plain: {inner: n: 1}
#Plain: _plain
_repeated: _plain & #Plain
intoRepeated: _repeated.other //= incomplete
belowRepeated: _repeated.inner.other //= incomplete
_defined: #Plain & {}
fromDefined: _defined.other //= error
