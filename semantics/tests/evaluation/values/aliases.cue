// A field that only names a member of a definition no longer closes, once it is finished.
#Whole: part: {a?: int, inner?: {b?: int}}
tooEarly: named & {z: 1} //= error
named: #Whole.part
through: named & {z: 1} //= {"z":1}
let Part = #Whole.part
throughLet: Part & {z: 1} //= {"z":1}
second: named
throughBoth: second & {inner: z: 1} //= {"inner":{"z":1}}
direct: #Whole.part & {z: 1} //= error
_copy: #Whole.part & {}
throughCopy: _copy & {z: 1} //= error

// One that names the definition itself does.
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
