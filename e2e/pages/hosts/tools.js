document.querySelector("tab-agent").tools = [
  {
    name: "find_order",
    label: "Find the order",
    description: "Finds an order",
    input: { type: "object" },
    run: () => ({ status: "packed" }),
  },
  {
    name: "change_address",
    label: "New address",
    description: "Changes where an order goes",
    input: { type: "object" },
    needsApproval: { title: "Change the delivery address" },
    run: () => "Changed.",
  },
];
