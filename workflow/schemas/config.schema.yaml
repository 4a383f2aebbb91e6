# The key of each paper is checked against <paper>.schema.yaml.
type: object
additionalProperties: false
required: [scale, require_data, seed, data]
properties:
  scale: {enum: [smoke, standard, paper]}
  require_data: {type: boolean}
  seed: {type: integer, minimum: 0}
  paper_scale_tables: {type: array, uniqueItems: true, items: {type: string, pattern: "^\\w+/tables/[\\w.]+$"}}
  data:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [sha256, credit, addresses, papers]
      properties:
        sha256: {type: string, pattern: "^[0-9a-f]{64}$"}
        credit: {type: string}
        page: {type: string}
        addresses: {type: array, minItems: 1, items: {type: string}}
        papers: {type: array, items: {type: string}}
        stand_in: {type: boolean}
