plain: 1 | 2 //= incomplete
same: 1 | 1 //= 1
default: *1 | 2 //= 1
overridden: default & 2 //= 2
none: default & 3 //= error
agreeing: (*1 | 2) & (*1 | 3 | 2) //= 1
cancelling: (*1 | 2) & (1 | *2) //= incomplete
lostDefault: (*1 | 2 | 3) & (*2 | 3) //= 2
byReference: default | 5 //= 1
inOperand: default + 1 //= 2
composite: *{a: 1} | {b: 2} //= {"a":1}
selected: composite.a //= 1
listDefault: *[1] | [...int] //= [1]

#Shape: {kind: "circle", radius: number} | {kind: "square", side: number}
byTag: #Shape & {kind: "square", side: 2} //= {"kind":"square","side":2}
byField: #Shape & {radius: 1} //= {"kind":"circle","radius":1}
mixed: #Shape & {kind: "circle", side: 2} //= error
byDepth: ({a: b: 1} | {a: b: 2}) & {a: b: >1} //= {"a":{"b":2}}
listed: or([1, 2]) & and([>1, <5]) //= 2
raised: 3 & (1 | error("not one")) //= error
refusedRequirement: (null | close({})) & {a!: int} //= error

// An arm goes if one of its own fields cannot be computed, whatever stands before that field.
_unknown: int
uncomputable: *{note?: string, next: _unknown + 1} | "none" //= "none"
lastArmFails: ((null | {next: _unknown + 1}) & {}) == _|_ //= true

// A nested default with no rival is forgotten.
nestedLast: (*3 | int) & (*(*2 | int) | int) //= 3
nestedFirst: (*(*2 | int) | int) & (*3 | int) //= incomplete

_maybe: n?: 1
incompleteFirst: (_maybe.n | 2) & (1 | 3) //= error
incompleteLast: (1 | 3) & (_maybe.n | 2) //= incomplete

_word: *"a" | "b"
typed: {[string]: string} & {w: _word} //= {"w":"a"}
narrowed: {[string]: int} & {w: _word} //= error
_mixed: *1 | "b"
halved: {[string]: string} & {w: _mixed} //= {"w":"b"}

listsItself: {n: 1, n: or([n, 2])} //= {"n":1}

sameEnd: [...] & ([] | [...int]) //= []
#Any: _
markedClosed: (#Any | {}) & {n: 1} //= {"n":1}
_either: *{} | 1
calledClosed: close(_either) | {} //= {}
withLet: {let one = 1, n: one} | {n: 1} //= incomplete
#Port: {n: 1, name?: string}
#Loose: {...} | {n: 1}
refusesOptional: #Port & #Loose //= incomplete

fromOwnArms: {n: 1 | 2, n: n + 5} //= incomplete
lastArmIncomplete: {_n: {}.later} & (null | {}) //= incomplete
_closedBeside: [...int] & ([] | [...])
indexedBeside: _closedBeside[0] //= error

// A value that is incomplete in itself does not come to its second disjunction.
_unset: {}
beforeSecond: _unset.later & (1 | 2) & (3 | 4) //= incomplete
withoutSecond: _unset.later & (1 | 2) & 3 //= error

// Arms that differ only in closedness are one, and it is open. Patterns tell arms apart, and refused fields do not.
#Unit: u: 1
closedOrNot: #Unit | {u: 1} //= {"u":1}
//= closedOrNot: open
withPattern: {u: 1, [string]: int} | {u: 1} //= incomplete
samePattern: {u: 1, [string]: int} | {u: 1, [string]: int} //= {"u":1}
refusedOptional: ({} | {v?: 1}) & #Unit //= {"u":1}

// Two defaults are none.
twoDefaults: *1 | *2 | 3 //= incomplete
sameDefault: *1 | *1 | 3 //= 1
oneDefaultLeft: (*1 | *2 | 3) & >1 //= 2

// Open lists differ by their tails, until something ends them.
otherTails: [...int] | [...string] //= incomplete
endedTails: ([...int] | [...string]) & [] //= []
