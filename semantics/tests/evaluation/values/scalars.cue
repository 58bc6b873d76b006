big: 99999999999999999999 * 10 + 1 //= 999999999999999999991
exact: 0.1 + 0.2 //= 0.3
third: 1 / 3 //= 0.3333333333333333333333333333333333
divisions: [div(-7, 2), mod(-7, 2), quo(-7, 2), rem(-7, 2)] //= [-4,1,-3,-1]
byZero: 1 / 0 //= error
kinds: 1 & 1.0 //= error
equal: 1 == 1.0 //= true
multiplier: 2Ki //= 2048
bounded: >=1 & <10 & int & 5 //= 5
outside: uint8 & 256 //= error
emptyRange: >5 & <3 //= error
narrow: >=8080 & <=8080 //= incomplete
text: "a" * 2 + "\(1.5)\(true)" //= "aa1.5true"
pattern: =~"^a+$" & "aa" //= "aa"
binary: 'a\x00' //= "YQA="
lengths: [len("é"), len([1, ...]), len({a: 1, b?: 2})] //= [2,1,1]
slice: [1, 2, 3][1:] //= [2,3]
mixed: 1 + "a" //= error
boundByType: >=int //= error
negatedType: -int //= error
_holder: {}
absentFunction: _holder.f(1) //= incomplete
decidedByLeft: true || 0 //= true
