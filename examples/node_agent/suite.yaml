name: node-agent
agent:
  command: [node, command.mjs]
environment:
  sqlite: shop.sql
  tools:
    - name: find_order
      description: Looks an order up.
      sql: SELECT id, status FROM orders WHERE id = :order_id
    - name: refund
      description: Refunds an order that was delivered.
      sql: UPDATE orders SET status = 'refunded' WHERE id = :order_id RETURNING status
checks: [{type: state}]
cases: ../environments/cases.yaml
