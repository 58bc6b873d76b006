// A selector that finds nothing is an error if the field can never come, wherever its struct stands in the text.
#Earlier: a: 1
_open: a: 1
#Copy: _open
fromEarlier: #Earlier.z //= error
fromLater: #Later.z //= error
fromCopy: #Copy.z //= error
fromClose: _closed.z //= error
fromOpen: _open.z //= incomplete
fromOptional: #Small.n //= incomplete
fromPattern: #Map.z //= incomplete
letLater: {n: Part.z, let Part = #Earlier & {a: 1}} //= error
#Later: a: 1
#Small: n?: 1
#Map: [string]: int
_closed: close({a: 1})

// A bare operand is closed only once it is the value of a field.
fromOperand: (#Earlier & {}).z //= incomplete

// A struct that waits for some other part has its fields all the same.
waiting: #Waiting.n //= 1
#Waiting: {n: 1, on: bool, if on {a: 1}}

// Only a call within another is checked in full.
#Inner: {n: 1, out: n}
#Outer: out: (#Inner & {z: 1}).out
called: (#Inner & {z: 1}).out //= 1
nested: (#Outer & {}).out //= error

// A selector takes the default, through any number of references.
size: chosen.size //= 1
element: row[0] //= 1
tested: {if flag.on != _|_ {a: 1}} //= {"a":1}
chosen: #Chosen
row:    #Row
flag:   #Flag
#Chosen: *{size: 1} | null
#Row: *[1] | [2]
#Flag: *{on: true} | null
armClash: (({a: 1, b: 1} | null) & {a: 2}).b //= error

// What is selected from a definition is closed, also through a field that only names the definition.
#Nested: inner: a: 1
_alias: #Nested
selected: #Nested.inner & {z: 1} //= error
throughAlias: _alias.inner & {z: 1} //= error

// Even `_` makes a definition's field closed to a selector.
#Getter: {in: _, out: in.name}
fromTop: (#Getter & {in: nmae: 1}).out //= error
fromOpened: (#Getter & {in: {nmae: 1, ...}}).out //= incomplete

// A scalar may yet gain a hidden field, but no other.
_three: 3
fromScalar: _three._unit //= incomplete
intoScalar: {n?: 1, 2}.n //= error
_unknown: _
sliced: _unknown[0:1] //= error

pastClose: ({a: 1} & close({a: 1})).b //= error
