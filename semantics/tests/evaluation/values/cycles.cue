itself: itself //= incomplete
left: right & {a: 1}
right: left & {b: 2}
//= left.b: 2
sum: {a: b + 1, b: a - 1, a: 3}
//= sum.b: 2
unsolved: {a: b + 1, b: a - 1} //= incomplete

endless: next: endless //= error
#Chain: {value: int, next?: #Chain}
chain: #Chain & {value: 1, next: {value: 2, next: value: 3}}
//= chain.next.next.value: 3
chainTypo: #Chain & {value: 1, next: {value: 2, next: valeu: 3}} //= error

#Nullable: {next: null | #Nullable}
nullable: #Nullable & {next: next: null} //= {"next":{"next":null}}
#Json: null | bool | number | string | [...#Json] | {[string]: #Json}
json: #Json & {a: [1, {b: [null]}]} //= {"a":[1,{"b":[null]}]}

// A template may be applied to its own result.
#Wrap: {in: _, out: [in]}
twice: (#Wrap & {in: (#Wrap & {in: 1}).out}).out //= [[1]]

// An arm is followed one level beyond the data.
#Linked: {n: int, next: #Linked | null}
unended: #Linked & {n: 1, next: n: 2} //= incomplete
ended: #Linked & {n: 1, next: null} //= {"n":1,"next":null}

ownArm: {v: 1 | {v: 1}, v} //= {"v":1}

// A loop over other data does not keep a recursion going.
spare: [1]
looping: {for _ in spare {again: {}}}
looping: again: looping
//= looping: error

// A template may call itself for each part of its input.
#Mirror: {in: {...}, out: {for key, part in in {(key): (#Mirror & {in: part}).out}}}
mirrored: (#Mirror & {in: a: b: c: d: e: {}}).out //= {"a":{"b":{"c":{"d":{"e":{}}}}}}
#Keys: {in: {...}, out: {for key, part in in {(key): true, (#Keys & {in: part}).out}}}
keys: (#Keys & {in: a: b: c: d: {}}).out //= {"a":true,"b":true,"c":true,"d":true}

// A call that makes a field by itself is followed for two levels.
#Product: {n: int, if n <= 1 {out: 1}, if n > 1 {out: n * (#Product & {"n": n - 1}).out}}
shallowProduct: (#Product & {n: 3}).out //= 6
deepProduct: (#Product & {n: 4}).out //= error
