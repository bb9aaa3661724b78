<script setup lang="ts">
import { textOf } from "tabagent";
import { computed, ref } from "vue";
import { agent, isTool, list } from "./agent";
import { useSession } from "./use-session";

const chat = useSession(agent, "shopping");
const lines = computed(() => chat.value.messages.filter(({ role }) => role !== "tool"));
const text = ref("");

function send(): void {
  chat.value.send(text.value);
  text.value = "";
}
</script>

<template>
  <h1>Shopping assistant</h1>
  <p>Your list: {{ list.join(", ") || "empty" }}</p>
  <div role="log">
    <p v-for="message in lines" :key="message.id" :class="message.role">{{ textOf(message) }}</p>
    <p>{{ chat.draft?.text ?? chat.error?.message }}</p>
  </div>
  <div v-for="request in chat.pending" :key="request.id">
    <p v-if="isTool(request, 'add_item')">Add {{ request.input.item }}?</p>
    <button type="button" @click="chat.answer(request.id, 'allow_once')">Allow</button>
    <button type="button" @click="chat.answer(request.id, 'deny')">Deny</button>
  </div>
  <button v-if="chat.status === 'unfinished'" type="button" @click="chat.retry()">Continue</button>
  <form @submit.prevent="send">
    <input v-model="text" aria-label="Message" required />
    <button type="submit">Send</button>
  </form>
</template>

<style>
:root {
  color-scheme: light dark;
  font:
    16px / 1.5 system-ui,
    sans-serif;
}
main {
  max-width: 36rem;
  margin: 2rem auto;
}
p {
  white-space: pre-wrap;
}
.user {
  font-weight: bold;
}
input,
button {
  margin: 0 0.5rem 0.5rem 0;
  font: inherit;
}
</style>
