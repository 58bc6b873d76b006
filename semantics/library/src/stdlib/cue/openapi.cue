package openapi

#Config: {
	version!:         "3.0.0"
	info?:            #Info
	selfContained:    *false | bool
	expandReferences: *false | bool
}

#Info: {
	title!:          string
	version!:        string
	summary?:        string
	description?:    string
	termsOfService?: string
	contact?:        #Contact
	license?:        #License
}

#Contact: {name?: string, url?: string, email?: string}

#License: {name!: string, url?: string}
