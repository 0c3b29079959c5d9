"""Live chat with an agent: the web, Telegram, WhatsApp and Discord."""
