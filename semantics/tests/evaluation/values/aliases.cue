// A field that only names a member of a definition closes as that member does.
#Whole: part: {a?: int, inner?: {b?: int}}
before: named & {z: 1} //= error
named: #Whole.part
through: named & {z: 1} //= error
let Part = #Whole.part
throughLet: Part & {z: 1} //= error
second: named
throughBoth: second & {inner: z: 1} //= error
direct: #Whole.part & {z: 1} //= error
_copy: #Whole.part & {}
throughCopy: _copy & {z: 1} //= error

// So does one that names the definition itself.
whole: #Whole
throughWhole: whole & {z: 1} //= error

// `close` goes past every definition on the way, and closes one level.
shallow: close(whole) & {part: z: 1} //= {"part":{"z":1}}
top: close(whole) & {z: 1} //= error
embedded: {close(#Whole)} & {part: z: 1} //= {"part":{"z":1}}

// The copy of a disjunction loses the arms that the original lost.
_either: {n: 1 & 2} | {m: 1}
#Either: _either
either: #Either //= {"m":1}
