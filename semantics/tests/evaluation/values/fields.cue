quoted: {a: int, "a": 1, "#b": 2, #b: 3} //= {"a":1,"#b":2}
optional: {a?: 1 & 2} //= {}
//= optional.a: absent
required: {a!: int} //= incomplete
filled: required & {a: 1} //= {"a":1}
key: "k"
dynamic: {(key): 1, "\(key)2": 2}
//= dynamic.k2: 2
dynamicRequired: {(key)!: int} //= incomplete
named: {[Name=string]: id: Name, a: {}} //= {"a":{"id":"a"}}
filtered: {[=~"^n"]: int, name: "x"} //= error
scalar: {3, #unit: "m"} //= 3
unit: scalar.#unit //= "m"

// References bind late.
template: {name: string, label: "app-\(name)", let upper = name + "!", loud: upper}
instance: template & {name: "a"} //= {"name":"a","label":"app-a","loud":"a!"}
aliases: {X="a b": 1, c: X, d: V={e: 1, f: V.e}} //= {"a b":1,"c":1,"d":{"e":1,"f":1}}
nothing: template.nope //= incomplete
beyond: [1][1] //= error

// A `!` field that nothing fills still brings its constraints, but a loop does not evaluate it.
#Needs: {part!: {n: int}, size!: int}
_text: "a"
partConflicts: #Needs.part & {n: "a"} //= error
sizeConflicts: #Needs.size & _text //= error
partWaits: #Needs.part & {n: 1} //= incomplete
loopWaits: {for k, v in {n!: 1, n!: 2} {(k): v}} //= incomplete

// A pattern leaves hidden fields and definitions alone.
patterned: {[string]: int, _note: "a", #Kind: "b", n: 1} //= {"n":1}
