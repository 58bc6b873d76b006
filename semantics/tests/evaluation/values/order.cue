// Fields keep the order of each literal; where the literals leave it open, cue's choice is followed.
#Schema: {z?: int, m: 1, a?: int}
written: {b: 1, a: 2} //= {"b":1,"a":2}
afterSchema: #Schema & {z: 1, a: 2} //= {"z":1,"m":1,"a":2}
conjoined: {c: 1} & {b: 1} & {a: 1} //= {"a":1,"b":1,"c":1}
repeated: c: 1
repeated: b: 1 //= {"c":1,"b":1}
looped: {for k in ["y", "x"] {(k): 1}} //= {"y":1,"x":1}
listed: and([{p: 1}, {i: 1}]) //= {"p":1,"i":1}
twoLoops: {for k in ["c", "a"] {(k): 1}, for k in ["d", "b"] {(k): 1}} //= {"c":1,"a":1,"d":1,"b":1}

// Labels that read their own struct arrive last, and in reverse.
throughLet: {for v in ["c", "a", "d"] {let k = v, (k): 1}} //= {"d":1,"a":1,"c":1}
_suffixed: {_n: "x", "c\(_n)": 1, "a\(_n)": 1, e: 1}
suffixes: [for k, _ in _suffixed {k}] //= ["e","ax","cx"]

// A reference keeps its target's order; an embedding does not.
_twice: h: 1
_twice: a: 1
referred: {for k, v in {inner: _twice} {(k): v}} //= {"inner":{"h":1,"a":1}}
embedded: [for v in [_twice] {v}] //= [{"a":1,"h":1}]
referredTwice: _twice
referredTwice: _twice //= {"h":1,"a":1}

// A default counts as an operand of `&`; a last arm does not.
picked: {s: 1} & (*{b: 1} | {}) //= {"b":1,"s":1}
lastArm: {s: 1} & ({b: 1} | null) //= {"s":1,"b":1}
closedTwice: close(_twice) //= {"h":1,"a":1}
anded: {s: 1} & and([{b: 1}]) //= {"s":1,"b":1}

closedDefault: close({z: 1, *{y: 1} | {}, a: 1}) //= {"y":1,"z":1,"a":1}
computedFirst: {("k"): 1, _twice} //= {"a":1,"h":1,"k":1}
referredThrice: _twice & (_twice & _twice) //= {"h":1,"a":1}
computedLooped: [for name, _ in {("k"): 1, _twice} {name}] //= ["k","h","a"]
embeddedOperands: [for name, _ in {{} & {s: 1}, l: 1} {name}] //= ["s","l"]

// A literal that two references bring goes with the later one. Here that contradicts the first, so names decide.
#Labels: of: [string]: int
_few: #Labels & {of: w: 1}
_many: #Labels & {of: {w: 1, z: 1, a: 1}}
merged: _many.of
merged: _few.of //= {"a":1,"w":1,"z":1}
