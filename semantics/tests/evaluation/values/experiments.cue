@experiment(explicitopen)
@experiment(aliasv2)
@experiment(try)

package p

#Base: {a: 1, n: b: 1}
strict: {#Base, c: 1} //= error
opened: {#Base..., c: 1, n: d: 1}
//= opened.n.d: 1
//= opened: open
#Closed: {#Base..., c: 1} //= closed
#Open: #Base... //= closed

aliased~A: {x: 1, y: A.x} //= {"x":1,"y":1}
keyed: {[string]~(K,_): name: K, one: {}} //= {"one":{"name":"one"}}
selfish: {"a-b": 1, c: self["a-b"]} //= {"a-b":1,"c":1}

source: {there: 1, maybe?: int}
found: {try {a: source.there?}} //= {"a":1}
skipped: {try {a: source.maybe?} else {b: 2}} //= {"b":2}
empty: [for x in [] {x} otherwise {0}] //= [0]
sameArm: #Base | #Base... //= {"a":1,"n":{"b":1}}
