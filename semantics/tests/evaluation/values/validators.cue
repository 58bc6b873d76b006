import (
	"encoding/json"
	"list"
	"strings"
	"struct"
)

long: strings.MinRunes(2) & "ab" //= "ab"
short: strings.MinRunes(2) & "a" //= error
unique: list.UniqueItems() & [1, 1] //= error
crowded: struct.MaxFields(1) & {a: 1, b: 2} //= error
sorted: list.Sort([3, 1, 2], list.Ascending) //= [1,2,3]

#One: matchN(1, [{a!: int}, {b!: int}])
one: #One & {a: 1} //= {"a":1}
two: #One & {a: 1, b: 2} //= error
negated: matchN(0, [string]) & 1 //= 1
#If: matchIf({kind: "a"}, {size: <10}, {size: >10})
then: #If & {kind: "a", size: 1} //= {"kind":"a","size":1}
otherwise: #If & {kind: "b", size: 1} //= error

_any: matchN(>0, [{}])
#Twice: _any & {}
twice: _any & #Twice & {p: 1} //= {"p":1}

// A validator leaves the structs within it open, unless a definition of their own closes them.
#Listed: list.MinItems(1) & [...{a?: int}]
listed: #Listed & [{b: 1}] //= [{"b":1}]
#Item: a?: int
#Items: list.MinItems(1) & [...#Item]
items: #Items & [{b: 1}] //= error
#Matched: matchN(1, [_]) & {q: a?: int}
matched: #Matched & {q: b: 1} //= {"q":{"b":1}}

// The arguments of a validator count only once it has a value to judge.
unusedBadLimit: list.MaxItems("two") //= incomplete
usedBadLimit: list.MaxItems("two") & [1] //= error

#Some: struct.MinFields(1)
noneInDefinition: #Some & {} //= error
mayGrow: #Some & {...} //= incomplete
contradictory: struct.MinFields(1) & {a: 1, b!: 1 & 2} //= incomplete

// Choosing an arm checks it, even in a value that is only read.
#Sized: size?: int
encodedArm: json.Marshal((null | #Sized) & {stray: 1}) //= error

_someItems: list.MinItems(1)
validatorIsNoBottom: _someItems != _|_ //= true
openListMatches: [...int] & matchN(1, [[1]]) //= []
armsNeedNothing: {} & matchN(1, [{} | *{a!: 1}]) //= {}
brokenSchema: {} & matchN(1, [{a!: 1 & 2}]) //= error
undecidedSchemas: {} & matchN(1, [{}] | [1]) //= error
onlyValidators: {matchN(1, [{}]) & struct.MinFields(0)} //= incomplete
_short: struct.MinFields(1) & {}
loopOverShort: [for name, _ in _short {name}] //= incomplete

appended: {all: list.Concat([all, [1]])} //= error
neverOptional: {matchN(1, [{}]), if false {n?: 1}} //= {}
