package shop

import "example.com/shop/schema"

web: schema.#Service & {
	image: "shop/web:1.4"
	port:  443
	tier:  "production"
}

search: schema.#Service & {
	image: "shop/search:2.0"
	labels: schema.#Labels & {team: "discovery"}
}
