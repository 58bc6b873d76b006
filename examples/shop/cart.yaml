# cue-analyzer: schema=./schema:#Service
image: shop/cart:3.1
port: 8081
