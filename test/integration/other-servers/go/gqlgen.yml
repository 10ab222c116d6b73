schema: [../schema.graphql]
exec: { filename: generated/generated.go, package: generated }
model: { filename: generated/models.go, package: generated }
skip_mod_tidy: true
skip_validation: true
