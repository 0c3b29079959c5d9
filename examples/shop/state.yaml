# What the shop holds when a conversation starts, unless its case has an initial_state.
customers:
  ada: {address: "3 Mill Lane, York"}
  bo: {address: "8 Dock Road, Hull"}
orders:
  A-17: {customer: ada, item: mouse, price: 24.99, status: delivered, delivered_on: "2025-05-26"}
  B-42: {customer: bo, item: keyboard, price: 79.00, status: delivered, delivered_on: "2025-04-17"}
  C-88: {customer: ada, item: desk lamp, price: 35.50, status: processing, address: "3 Mill Lane, York"}
  D-05: {customer: bo, item: monitor, price: 189.00, status: shipped, address: "8 Dock Road, Hull"}
refunds: []
