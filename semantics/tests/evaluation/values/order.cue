// Fields keep the order of each literal; where the literals leave it open, cue's choice is followed.
#Schema: {z?: int, m: 1, a?: int}
written: {b: 1, a: 2} //= {"b":1,"a":2}
afterSchema: #Schema & {z: 1, a: 2} //= {"z":1,"m":1,"a":2}
conjoined: {c: 1} & {b: 1} & {a: 1} //= {"a":1,"b":1,"c":1}
repeated: c: 1
repeated: b: 1 //= {"c":1,"b":1}
looped: {for k in ["y", "x"] {(k): 1}} //= {"y":1,"x":1}
listed: and([{p: 1}, {i: 1}]) //= {"p":1,"i":1}
